#include <mmusim/base/text.h>
#include <mmusim/trace/mmt/writer.h>
#include <mmusim/trace/text/text_writer.h>
#include <mmusim/trace/trace_writer.h>

#include <fmt/compile.h>

namespace mmusim {
namespace {

class NativeWriter final : public TraceWriter {
 public:
  explicit NativeWriter(Sink sink) : writer_(std::move(sink)) {}

  void write(const Batch& batch) override { writer_.write(batch); }
  void finish() override { writer_.finish(); }

 private:
  MmtWriter writer_;
};

class LineWriter final : public TraceWriter {
 public:
  LineWriter(const TextWriter& format, Sink sink)
      : format_(format), sink_(std::move(sink)), losses_(format.name, {format.keeps_sizes, false}) {}

  void write(const Batch& batch) override {
    losses_.observe(batch);
    text_.clear();
    for (const Reference& reference : batch.references) format_.append(reference, text_);
    sink_(text_);
  }
  std::vector<std::string> warnings() const override { return losses_.warnings(); }

 private:
  const TextWriter& format_;
  Sink sink_;
  Losses losses_;
  std::string text_;
};

class CsvWriter final : public TraceWriter {
 public:
  explicit CsvWriter(Sink sink) : sink_(std::move(sink)) { sink_("address,access,size,pid,tid\n"); }

  void write(const Batch& batch) override {
    losses_.observe(batch);
    text_.clear();
    for (const Reference& reference : batch.references) {
      fmt::format_to(std::back_inserter(text_), FMT_COMPILE("{:#x},{},{},{},{}\n"), reference.address.value,
                     "IRW"[raw(reference.kind)], reference.size, raw(batch.process), reference.thread);
    }
    sink_(text_);
  }
  std::vector<std::string> warnings() const override { return losses_.warnings(); }

 private:
  Sink sink_;
  Losses losses_{"csv", {true, true}};
  std::string text_;
};

template <class Writer>
std::unique_ptr<TraceWriter> make_writer(TraceWriter::Sink sink) {
  return std::make_unique<Writer>(std::move(sink));
}

std::vector<OutputFormat> list_output_formats() {
  std::vector<OutputFormat> formats{
      {"mmt", make_writer<NativeWriter>},
      {"champsim", make_champsim_writer},
      {"csv", make_writer<CsvWriter>},
  };
  for (const TextWriter& text : text_writers()) {
    formats.push_back(
        {text.name, [&text](TraceWriter::Sink sink) { return std::make_unique<LineWriter>(text, std::move(sink)); }});
  }
  return formats;
}

}  // namespace

const std::vector<OutputFormat>& output_formats() {
  static const std::vector<OutputFormat> formats = list_output_formats();
  return formats;
}

void Losses::observe(const Batch& batch) {
  if (!first_process_) first_process_ = batch.process;
  has_bubbles_ |= !batch.bubbles.empty();
  has_dependences_ |= !batch.operations.empty();
  has_symbols_ |= batch.symbols != nullptr;
  has_events_ |= !batch.events.empty();
  has_processes_ |= batch.process != first_process_;
  for (const Reference& reference : batch.references) {
    has_sizes_ |= reference.size != 1;
    has_threads_ |= reference.thread != 0;
  }
}

std::vector<std::string> Losses::warnings() const {
  std::vector<std::string> lost;
  if (has_bubbles_) lost.emplace_back("bubbles");
  if (has_dependences_ && !kept_.dependences) lost.emplace_back("dependences");
  if (has_events_) lost.emplace_back("events");
  if (has_processes_ && !kept_.processes_and_threads) lost.emplace_back("processes");
  if (has_sizes_ && !kept_.sizes) lost.emplace_back("sizes");
  if (has_symbols_) lost.emplace_back("symbols");
  if (has_threads_ && !kept_.processes_and_threads) lost.emplace_back("threads");
  if (lost.empty()) return {};
  return {fmt::format("the {} format has no place for this trace's {}", format_, join(lost, ", "))};
}

}  // namespace mmusim
