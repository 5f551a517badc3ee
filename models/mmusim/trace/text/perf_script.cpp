// What `perf script` prints. `-F` chooses the fields, but their order is fixed:
//   comm pid/tid [cpu] time: period event: addr data_src |OP LOAD|LVL ... weight ip sym (dso)
// Addresses are hexadecimal with no 0x, and nothing but their places tells `addr` from `ip`.
#include <mmusim/base/text.h>
#include <mmusim/base/units.h>
#include <mmusim/trace/text/evidence.h>
#include <mmusim/trace/text/fields.h>
#include <mmusim/trace/text/perf_sample.h>

#include <algorithm>
#include <set>
#include <utility>

namespace mmusim {
namespace {

/// One line, in parts.
class ScriptLine {
 public:
  explicit ScriptLine(std::string_view text) {
    // Up to the first bar, which is in the words that explain the data source.
    const std::size_t bar = text.find('|');
    const bool explains_source = bar != std::string_view::npos && mentions(text.substr(bar), "|snp");
    WordCursor words(text.substr(0, explains_source ? bar : text.find(" #")));
    while (!words.at_end()) take(words.next());
    if (!explains_source || numbers_ == 0) return;
    data_source_ = last_number_;
    --numbers_;
    if (!is_anchored_ && numbers_ > 0) first_ = previous_word_;
  }

  /// Only perf prints such a line.
  bool has_marks() const { return (has_time_ && !event_.empty()) || data_source_; }
  bool has_process() const { return has_process_; }
  /// Then it may be `ip` as well as `addr`.
  bool has_one_address() const { return numbers_ == 1 && !data_source_; }

  Parsed parse() const {
    const bool is_sample = data_source_ || names_memory_event() || has_time_ || has_process_;
    if (!is_sample) return Parsed::foreign();
    const bool has_data = numbers_ > 0 && (!has_one_address() || event_.empty() || names_memory_event());
    if (has_data && (parse_digits(first_, 16) || (has_marks() && is_digit(first_[0])))) {
      if (has_hex_prefix(first_) && !has_marks()) return Parsed::foreign();
      const AccessKind by_event = mentions(event_, "store") ? AccessKind::store : AccessKind::load;
      return perf_sample(perf_operation(data_source_.value_or(0)).value_or(by_event), parse_digits(first_, 16))
          .in_process(process_)
          .in_thread(thread_);
    }
    if (has_marks() && names_memory_event() && !first_.empty() && !data_source_ && is_digit(first_[0]))
      return Parsed::damaged("the address is not a 64-bit number");
    return has_marks() ? Parsed::no_access() : Parsed::foreign();
  }

 private:
  bool names_memory_event() const {
    constexpr std::array marks{"mem-", "mem_", "memory", "-faults", "loads", "stores", "ibs_op"};
    return std::any_of(marks.begin(), marks.end(), [&](const char* mark) { return mentions(event_, mark); });
  }

  void take(std::string_view word) {
    if (event_.empty() && take_anchor(word)) {
      is_anchored_ = true;
      first_ = {};
      numbers_ = 0;
      return;
    }
    if (first_.empty()) first_ = word;
    if (!is_anchored_) last_decimal_ = parse_digits(word, 10).value_or(last_decimal_);
    // A symbol such as `add` is no number.
    const auto number = parse_digits(word, 16);
    if (!number || (word.size() < 5 && !is_digit(word[0]))) return;
    ++numbers_;
    previous_word_ = std::exchange(last_word_, word);
    last_number_ = *number;
  }

  /// The fields ahead of `addr` that can be told by their looks. A lone number before them is the thread.
  bool take_anchor(std::string_view word) {
    const std::size_t slash = word.find('/');
    const auto process = parse_digits(word.substr(0, slash), 10);
    const auto thread = parse_digits(word.substr(slash + 1), 10);
    if (slash != std::string_view::npos && process && thread) {
      process_ = *process;
      thread_ = *thread;
      has_process_ = true;
      return true;
    }
    const std::string_view stem = word.substr(0, word.size() - 1);
    if (word.back() == ':' && !stem.empty()) {
      const bool is_time = stem.find_first_not_of("0123456789.") == std::string_view::npos;
      if (is_time && stem.find('.') == std::string_view::npos) return false;
      if (is_time) {
        has_time_ = true;
      } else {
        event_ = stem;
      }
    } else if (word[0] != '[' || word.back() != ']' || !parse_digits(stem.substr(1), 10)) {
      return false;
    }
    if (!is_anchored_) thread_ = last_decimal_;
    return true;
  }

  std::string_view event_;
  u64 process_ = 0;
  u64 thread_ = 0;
  u64 last_decimal_ = 0;
  bool has_process_ = false;
  bool has_time_ = false;
  bool is_anchored_ = false;
  std::optional<u64> data_source_;
  // Of the words after the last anchor.
  std::string_view first_;
  std::size_t numbers_ = 0;
  std::string_view previous_word_;
  std::string_view last_word_;
  u64 last_number_ = 0;
};

class PerfScriptParser final : public LineParser {
 public:
  explicit PerfScriptParser(const TextSample& sample) {
    for (const std::string_view text : sample) {
      if (is_blank_or_comment(trim(text))) continue;
      const ScriptLine line(text);
      has_marks_ |= line.has_marks();
      const Parsed parsed = line.parse();
      if (parsed.count == 0) continue;
      if (!line.has_process()) bare_threads_.insert(parsed.first.thread);
      has_records_ = true;
      one_address_.add(line.has_one_address());
    }
  }

  Parsed parse(std::string_view line) override { return ScriptLine(line).parse(); }

  Verdict weigh(const TextSample& /*sample*/) const override {
    return {has_marks_ ? Verdict::Fit::certain : Verdict::Fit::plausible};
  }
  bool allows_other_output() const override { return true; }
  bool is_announced() const override { return has_marks_ && !has_records_; }
  const char* example() const override { return "ls 5120/5120 71.204: cpu/mem-loads/P: 7ffd3b910a30 431008"; }

  void confirm(SourceStatus& status) const override {
    if (!has_records_) {
      throw InputError(
          "these samples of perf have no data addresses. Record with 'perf mem record' or 'perf record -d', and print "
          "with 'perf script -F pid,tid,event,addr,ip'.");
    }
    status.warnings.emplace_back(perf_sampling_warning);
    if (bare_threads_.size() > 1)
      status.warnings.emplace_back(
          "the samples name threads but no processes, so all share one address space. Print them with 'perf script -F "
          "pid,tid,event,addr,ip'");
    if (one_address_.majority())
      status.warnings.emplace_back(
          "each sample has one address, which was taken for addr and not ip. To be sure, print with 'perf script -F "
          "pid,tid,event,addr,ip'");
  }

 private:
  bool has_marks_ = false;
  bool has_records_ = false;
  Tally one_address_;
  std::set<u32> bare_threads_;  ///< Those of samples that name no process.
};

}  // namespace

std::unique_ptr<LineParser> make_perf_script_parser(const TextSample& sample, const ReadOptions& /*options*/) {
  return std::make_unique<PerfScriptParser>(sample);
}

}  // namespace mmusim
