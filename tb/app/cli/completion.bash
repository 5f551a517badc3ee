#!/usr/bin/env bash
# Bash completion for mmusim. It asks the program for its commands, options, presets, keys and formats.
_mmusim() {
  local program=$1 word=$2 previous=$3 choices=
  if ((COMP_CWORD == 1)); then
    choices=$("$program" --help | sed -n 's/^  \([a-z][a-z-]*\)  .*/\1/p')
  elif [[ $previous == --preset ]]; then
    choices=$("$program" config --presets | cut -d' ' -f1)
  elif [[ $previous == --set || $previous == --vary ]]; then
    choices=$("$program" config --keys | sed -n 's/^| .\([a-z]*\.[a-z0-9_]*\). .*/\1=/p')
    compopt -o nospace 2>/dev/null
  elif [[ $previous == --format || $previous == --to ]]; then
    choices=$("$program" convert --help | sed -n -E "/^ +$previous /{s/.*(tell:|One of) //; s/;.*//; s/,//g; p}")
  elif [[ $word == -* ]]; then
    choices=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null | grep -o -e '--[a-z][a-z-]*' | sort -u)
  elif [[ ${COMP_WORDS[1]} == study ]]; then
    choices="all $("$program" study --list | cut -d' ' -f1)"
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _mmusim mmusim
