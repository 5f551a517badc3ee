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
  std::array<SourceStatus, depth> statuses;  ///< As each batch left it, so that none depends on how far ahead we are.
  std::mutex mutex;
  std::condition_variable changed;
  u64 produced = 0;
  u64 consumed = 0;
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
      statuses[produced % depth] = source->status();
      produced += more ? 1 : 0;
      if (half_full() || produced == 1) changed.notify_all();
    }
    ended = true;
    changed.notify_all();
  }
};

class ReadAheadSource final : public TraceSource {
 public:
  explicit ReadAheadSource(std::unique_ptr<TraceSource> source)
      : ring_(std::make_shared<BatchRing>()), status_(source->status()) {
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
    status_ = ring.statuses[ring.consumed % BatchRing::depth];
    if (ring.produced == ring.consumed) {
      if (ring.error) std::rethrow_exception(ring.error);
      return false;
    }
    std::swap(batch, ring.batches[ring.consumed++ % BatchRing::depth]);
    if (!ring.half_full()) ring.changed.notify_all();
    return true;
  }

  SourceStatus status() const override { return status_; }

 private:
  static constexpr std::chrono::milliseconds patience{200};

  std::shared_ptr<BatchRing> ring_;
  SourceStatus status_;
  std::thread producer_;
};

}  // namespace

std::unique_ptr<TraceSource> read_ahead(std::unique_ptr<TraceSource> source) {
  return std::make_unique<ReadAheadSource>(std::move(source));
}

}  // namespace mmusim
