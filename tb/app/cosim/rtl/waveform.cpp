#include <cosim/rtl/waveform.h>

#include <mmusim/base/text.h>
#include <mmusim/trace/io/byte_stream.h>

#include <fmt/format.h>

namespace mmusim::cosim {

WaveFormat WaveRequest::format() const {
  if (path.empty()) return WaveFormat::none;
  const std::string suffix = lower(host::fs::path(path).extension().string());
  if (suffix == ".fst") return WaveFormat::fst;
  if (suffix == ".vcd" || is_written_in_place(path)) return WaveFormat::vcd;
  throw InputError("--wave: name a file that ends in .vcd or .fst.");
}

template <class Step>
void Waveform::attempt(Step step) {
  try {
    step();
  } catch (const std::runtime_error& error) {
    has_failed_ = true;
    const std::string cause = split(error.what(), ":").back();
    throw Error(
        fmt::format("{}: writing failed: {}. Any earlier file of that name is unchanged.", request_.path, cause));
  }
}

Waveform::Waveform(VerilatedDesign& design, WaveRequest request)
    : design_(design),
      request_(std::move(request)),
      target_(is_written_in_place(request_.path) ? "" : host::fs::weakly_canonical(host::fs::absolute(request_.path))),
      folder_(target_.empty() ? host::fs::temp_directory_path() : target_.parent_path()) {
  if (target_.empty()) stream_.emplace(request_.path);
  attempt([this] { design_.open_wave((folder_ / "wave").c_str()); });
}

void Waveform::dump(u64 nanoseconds) {
  attempt([&] { design_.dump(nanoseconds); });
}

void Waveform::keep() {
  if (has_failed_) return;
  attempt([this] { design_.close_wave(); });
  if (!stream_) return host::fs::rename(folder_ / "wave", target_);
  const auto written = open_file(folder_ / "wave");
  std::vector<char> buffer(bit(16));
  while (const std::size_t count = written->read(buffer)) stream_->write({buffer.data(), count});
}

}  // namespace mmusim::cosim
