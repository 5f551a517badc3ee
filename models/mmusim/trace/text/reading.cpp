#include <mmusim/base/random.h>
#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/text/fields.h>
#include <mmusim/trace/text/reading.h>

#include <fmt/format.h>

#include <algorithm>

namespace mmusim {
namespace {

/// Nothing but numbers and kinds of access.
bool is_row_of_data(std::string_view line) {
  const Fields fields(line);
  bool has_number = false;
  for (std::size_t index = 0; index < fields.size(); ++index) {
    if (!parse_digits(fields[index], 16) && !parse_access_word(fields[index])) return false;
    has_number = has_number || is_digit(fields[index][0]);
  }
  return has_number && fields.size() > 1;
}

std::string describe_reference(const Reference& reference) {
  std::string text = fmt::format("a {}", name_of(reference.kind));
  if (reference.size > 1) text += fmt::format(" of {} bytes", reference.size);
  text += fmt::format(" at {:#x}", reference.address.value);
  return reference.thread == 0 ? text : fmt::format("{} by thread {}", text, reference.thread);
}

}  // namespace

bool may_be_title(std::string_view line, std::size_t titles_so_far) {
  constexpr std::size_t most_titles = 20;
  return titles_so_far < most_titles && !is_row_of_data(line);
}

Parsed parse_raw_line(LineParser& parser, std::string_view raw_line) {
  constexpr std::string_view no_break_space = "\xc2\xa0";
  const std::string_view line = parser.keeps_leading_tabs() ? raw_line : trim(raw_line);
  std::size_t at = parser.allows_other_output() ? line.find(no_break_space) : std::string_view::npos;
  if (at == std::string_view::npos) return parser.parse(line);
  // A record copied from a web page would otherwise pass for a log's other output.
  std::string plain(line);
  for (; at != std::string::npos; at = plain.find(no_break_space, at)) plain.replace(at, no_break_space.size(), "  ");
  return parser.parse(plain);
}

Reading::Reading(const TextFormat& format, const TextSample& sample, const ReadOptions& options)
    : format_(format),
      parser_(format.make(sample, options)),
      flag_(options.columns.empty() ? "--format " + std::string(format.name) : "--columns " + options.columns) {
  for (const std::string_view line : sample) {
    if (!is_blank_or_comment(trim(line))) count(line, parse_raw_line(*parser_, line));
  }
  if (records_ > 0) verdict_ = parser_->weigh(sample);
  // A log may hold any other output, but a table in which a few lines look like a log's is no log.
  const bool is_log =
      parser_->allows_other_output() && verdict_.fit == Verdict::Fit::certain &&
      static_cast<std::size_t>(std::count_if(foreign_.begin(), foreign_.end(), is_row_of_data)) <= 10 * records_;
  if (is_log) return;
  for (const std::string_view line : foreign_) count_misfit(line, "this is not a record");
}

void Reading::count(std::string_view line, const Parsed& parsed) {
  if (parsed.kind == Parsed::Kind::damaged) return count_misfit(line, parsed.problem);
  if (parsed.kind == Parsed::Kind::foreign) {
    if (records_ > 0 || !may_be_title(line, titles_)) return foreign_.push_back(line);
    ++titles_;
    return;
  }
  if (parsed.count > 0 || parsed.kind == Parsed::Kind::no_access) ++explained_;
  if (parsed.count > 0 && records_++ == 0) first_record_ = line;
  for (u32 index = 0; index < parsed.count; ++index) {
    const Reference& reference = parsed[index];
    for (const u64 part : {reference.address.value, u64{reference.size}, u64{raw(reference.kind)},
                           u64{reference.thread}, u64{raw(parsed.process)}}) {
      digest_ = scramble(digest_ + part + 1);
    }
  }
}

void Reading::count_misfit(std::string_view line, const char* problem) {
  if (misfits_++ > 0 && first_misfit_.data() < line.data()) return;
  first_misfit_ = line;
  first_problem_ = problem;
}

/// Nine in ten, though even a short file may have two bad lines.
bool Reading::nearly_all_fit() const {
  return records_ > 0 && misfits_ <= std::max(explained_ / 9, std::min<std::size_t>(2, records_));
}

std::string Reading::in_words(std::string_view line) const {
  const Parsed parsed = parse_raw_line(*parser_, line);
  if (parsed.count == 0) return {};
  std::vector<std::string> parts;
  if (parsed.bubbles > 0) parts.push_back(fmt::format("{} other instructions", parsed.bubbles));
  for (u32 index = 0; index < parsed.count; ++index) parts.push_back(describe_reference(parsed[index]));
  const bool names_process = parsed.process != ProcessId{} || flag_.find("pid") != std::string::npos;
  return join(parts, " and ") + (names_process ? fmt::format(" in process {}", raw(parsed.process)) : "");
}

std::string Reading::meaning_of(std::string_view line) const {
  const std::string words = in_words(line);
  return words.empty() ? words : fmt::format("{} makes it {}", flag_, words);
}

std::string_view Reading::first_difference(const Reading& other, const TextSample& sample) const {
  for (const std::string_view line : sample) {
    if (is_blank_or_comment(trim(line))) continue;
    const std::string ours = in_words(line);
    const std::string theirs = other.in_words(line);
    if (!ours.empty() && !theirs.empty() && ours != theirs) return line;
  }
  return first_record_;
}

}  // namespace mmusim
