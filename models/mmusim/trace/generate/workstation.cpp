// A workstation's day: an interactive core, programs that are run in turn, periodic jobs, long reads and one-off data.
#include <mmusim/base/error.h>
#include <mmusim/trace/generate/patterns.h>

namespace mmusim {
namespace {

/// Time passes in epochs of as many references as there are pages. In each, the objects that are active share the
/// references equally.
class Workstation {
 public:
  explicit Workstation(const GeneratorConfig& config)
      : pages_(config.pages),
        page_bytes_(config.page_size.bytes()),
        core_(percent(15), 1),
        program_(percent(10), 0.7) {}

  u64 operator()(u64 index, Random& random) {
    if (index % pages_ == 0) begin_epoch(index / pages_, random);
    const u64 object = random.below(2 + streams_.size());
    if (object == 0) return core_.draw(random) * page_bytes_;
    if (object == 1) return (percent(15) + turn_ % programs * percent(10) + program_.draw(random)) * page_bytes_;
    Stream& stream = streams_[object - 2];
    const u64 offset = stream.next;
    stream.next += page_bytes_ / references_a_page;
    if (stream.next >= stream.end) streams_.erase(streams_.begin() + static_cast<std::ptrdiff_t>(object - 2));
    return offset;
  }

 private:
  static constexpr u64 programs = 4;  ///< Edit, compile, link and debug.
  static constexpr u64 references_a_page = 4;

  /// An object that is being read from end to end.
  struct Stream {
    u64 next;
    u64 end;
  };

  u64 percent(u64 share) const { return pages_ * share / 100; }
  void start_stream(u64 first, u64 pages) { streams_.push_back({first * page_bytes_, (first + pages) * page_bytes_}); }

  void begin_epoch(u64 epoch, Random& random) {
    if (epoch == next_turn_) {
      ++turn_;
      next_turn_ += 8 + random.below(8);
    }
    if (epoch % 24 == 0) start_stream(percent(55), percent(5));       // Mail.
    if (epoch % 60 == 30) start_stream(percent(60), percent(10));     // A collector.
    if (random.chance(0.01)) start_stream(percent(70), percent(30));  // A large file.
    if (random.chance(0.05)) {                                        // Files that are never read again.
      start_stream(pages_ + transient_, percent(5));
      transient_ += percent(5);
    }
  }

  u64 pages_;
  u64 page_bytes_;
  Zipf core_;
  Zipf program_;
  u64 turn_ = 0;
  u64 next_turn_ = 0;
  u64 transient_ = 0;
  std::vector<Stream> streams_;
};

}  // namespace

Pattern workstation_pattern(const GeneratorConfig& config) {
  if (config.pages < 100) throw InputError("--pages: the workstation mix needs at least 100.");
  return Workstation(config);
}

}  // namespace mmusim
