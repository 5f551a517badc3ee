#include <mmusim/base/error.h>
#include <mmusim/trace/interruption.h>

namespace mmusim {

class Interruption::Watched final : public TraceSource {
 public:
  Watched(Interruption& interruption, std::unique_ptr<TraceSource> source)
      : interruption_(interruption), source_(std::move(source)) {}

  /// Ctrl-C reaches whatever writes the trace too. So once it has come, an end is no true end and damage no error.
  bool read(Batch& batch) override {
    try {
      if (!interruption_.is_requested() && source_->read(batch)) return true;
    } catch (const Error&) {
      if (!interruption_.is_requested()) throw;
    }
    if (interruption_.is_requested()) interruption_.has_cut_short_ = true;
    return false;
  }

  SourceStatus status() const override { return source_->status(); }

 private:
  Interruption& interruption_;
  std::unique_ptr<TraceSource> source_;
};

std::unique_ptr<TraceSource> Interruption::watch(std::unique_ptr<TraceSource> source) {
  return std::make_unique<Watched>(*this, std::move(source));
}

}  // namespace mmusim
