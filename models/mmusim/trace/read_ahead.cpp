#include <mmusim/trace/read_ahead.h>

#include <array>
#include <condition_variable>
#include <mutex>
#include <thread>

namespace mmusim {
namespace {

/// What the two threads share. The producer keeps it alive, so that the consumer can leave while it waits on a pipe.
struct BatchRing {
  static constexpr std::size_t depth = 16;

  std::unique_ptr<TraceSource> source;
  std::array<Batch, depth> batches;
  std::mutex mutex;
  std::condition_variable changed;
  u64 produced = 0;
  u64 consumed = 0;
  SourceStatus status;
  std::exception_ptr error;
  bool ended = false;
  bool abandoned = false;

  // Waking a thread costs about as much as a batch, so a side that waits sleeps until half the ring has turned.
  bool half_full() const { return produced - consumed >= depth / 2; }

  void produce() {
    std::unique_lock lock(mutex);
    while (!ended) {
      if (produced - consumed == depth) changed.wait(lock, [&] { return abandoned || !half_full(); });
      if (abandoned) break;
      Batch& batch = batches[produced % depth];
      lock.unlock();
      std::exception_ptr failure;
      bool more = false;
      try {
        more = source->read(batch);
      } catch (...) {
        failure = std::current_exception();
      }
      lock.lock();
      error = failure;
      ended = !more;
      produced += more ? 1 : 0;
      status = source->status();
      if (half_full()) changed.notify_all();
    }
    ended = true;
    changed.notify_all();
  }
};

class ReadAheadSource final : public TraceSource {
 public:
  explicit ReadAheadSource(std::unique_ptr<TraceSource> source) : ring_(std::make_shared<BatchRing>()) {
    ring_->status = source->status();
    ring_->source = std::move(source);
  }

  ~ReadAheadSource() override {
    if (!producer_.joinable()) return;
    std::unique_lock lock(ring_->mutex);
    ring_->abandoned = true;
    ring_->changed.notify_all();
    const bool stopped = ring_->changed.wait_for(lock, patience, [&] { return ring_->ended; });
    lock.unlock();
    stopped ? producer_.join() : producer_.detach();
  }

  bool read(Batch& batch) override {
    BatchRing& ring = *ring_;
    if (!producer_.joinable()) producer_ = std::thread([shared = ring_] { shared->produce(); });
    std::unique_lock lock(ring.mutex);
    // The timeout lets a slow pipe's batches through before half a ring has gathered.
    while (ring.produced == ring.consumed && !ring.ended) ring.changed.wait_for(lock, patience);
    if (ring.produced == ring.consumed) {
      if (ring.error) std::rethrow_exception(ring.error);
      return false;
    }
    std::swap(batch, ring.batches[ring.consumed++ % BatchRing::depth]);
    if (!ring.half_full()) ring.changed.notify_all();
    return true;
  }

  SourceStatus status() const override {
    const std::lock_guard lock(ring_->mutex);
    return ring_->status;
  }

 private:
  static constexpr std::chrono::milliseconds patience{200};

  std::shared_ptr<BatchRing> ring_;
  std::thread producer_;
};

}  // namespace

std::unique_ptr<TraceSource> read_ahead(std::unique_ptr<TraceSource> source) {
  return std::make_unique<ReadAheadSource>(std::move(source));
}

}  // namespace mmusim
