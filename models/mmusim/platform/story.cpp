#include <mmusim/base/units.h>
#include <mmusim/platform/json.h>
#include <mmusim/platform/story.h>

#include <fmt/core.h>

#include <algorithm>

namespace mmusim {
namespace {

std::string name_of(Track track) {
  constexpr std::array names{"CPU", "window", "OS", "disk", "prefetcher", "walker"};
  return track <= Track::first_walker ? names.at(raw(track))
                                      : fmt::format("walker {}", raw(track) - raw(Track::first_walker));
}

}  // namespace

std::string tell_story(const std::vector<Note>& notes) {
  std::string text = fmt::format("{:>14} {:>10}  {:<11}{}\n", "at cycle", "cycles", "where", "what");
  for (const Note& note : notes) {
    text += fmt::format("{:>14} {:>10}  {:<11}{:{}}{}{}{}\n", format_count(note.start.value),
                        format_count((note.end - note.start).value), name_of(note.track), "", 2 * note.depth, note.name,
                        note.detail.empty() ? "" : ": ", note.detail);
  }
  return text;
}

std::string as_trace_events(const std::vector<Note>& notes, u64 hertz, unsigned walkers) {
  const auto microseconds = [&](Cycles cycles) { return 1e6 * ratio(cycles.value, hertz); };
  std::string text = R"({"schema":"mmusim.timeline/1","displayTimeUnit":"ns","traceEvents":[)"
                     "\n"
                     R"({"ph":"M","pid":1,"tid":0,"name":"process_name","args":{"name":"machine"}})";
  for (unsigned track = 0; track < raw(walker_track(walkers)); ++track) {
    const Json label{{"ph", "M"},
                     {"pid", 1},
                     {"tid", track + 1},
                     {"name", "thread_name"},
                     {"args", {{"name", name_of(static_cast<Track>(track))}}}};
    text += ",\n" + label.dump();
  }
  for (const Note& note : notes) {
    const Json event{
        {"ph", "X"},
        {"pid", 1},
        {"tid", raw(note.track) + 1},
        {"name", note.name},
        {"ts", microseconds(note.start)},
        {"dur", microseconds(note.end - note.start)},
        {"args", {{"detail", note.detail}, {"cycle", note.start.value}, {"cycles", (note.end - note.start).value}}}};
    text += ",\n" + event.dump();
  }
  return text + "\n]}\n";
}

}  // namespace mmusim
