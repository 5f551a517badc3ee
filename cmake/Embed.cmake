# mmusim_embed(TARGET FUNCTION files...) compiles files into TARGET, where
# `const mmusim::EmbeddedFiles& mmusim::FUNCTION()` gives their contents by file name.

if(CMAKE_SCRIPT_MODE_FILE)
  set(arrays "")
  set(entries "")
  set(index 0)
  foreach(path IN LISTS FILES)
    file(READ ${path} bytes HEX)
    string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
    cmake_path(GET path FILENAME name)
    string(APPEND arrays "static const char file${index}[] = \"${bytes}\";\n")
    string(APPEND entries "{\"${name}\", {file${index}, sizeof file${index} - 1}},\n")
    math(EXPR index "${index} + 1")
  endforeach()
  file(WRITE ${OUTPUT} "#include <mmusim/base/embedded.h>\nnamespace mmusim {\n${arrays}"
    "const EmbeddedFiles& ${FUNCTION}() {\nstatic const EmbeddedFiles files{\n${entries}};\nreturn files;\n}\n}\n")
  return()
endif()

function(mmusim_embed target function)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/embedded/${function}.cpp)
  add_custom_command(OUTPUT ${output} DEPENDS ${ARGN} ${CMAKE_CURRENT_FUNCTION_LIST_FILE} VERBATIM
    COMMAND ${CMAKE_COMMAND} "-DFILES=${ARGN}" -DFUNCTION=${function} -DOUTPUT=${output}
      -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE})
  target_sources(${target} PRIVATE ${output})
  set_source_files_properties(${output} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -w)
endfunction()
