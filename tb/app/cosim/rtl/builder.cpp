#include <cosim/rtl/builder.h>
#include <host/cache.h>

#include <mmusim/base/embedded.h>
#include <mmusim/base/output_file.h>
#include <mmusim/base/text.h>

#include <dlfcn.h>
#include <fmt/format.h>

namespace mmusim {

const EmbeddedFiles& rtl_files();
const EmbeddedFiles& shim_files();

namespace cosim {
namespace {

namespace fs = host::fs;

host::Words operator+(host::Words first, const host::Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

host::Words write_all(const EmbeddedFiles& files, const fs::path& folder) {
  host::Words names;
  for (const auto& [name, contents] : files) write_file(folder / names.emplace_back(name), contents);
  return names;
}

std::string hash_all(const EmbeddedFiles& files) {
  host::Words contents;
  for (const auto& [name, text] : files) contents.emplace_back(text);
  return host::hash_of(contents);
}

void log_warnings(const std::string& warnings, const fs::path& log) {
  const host::Words lines = split(warnings, "\n");
  const auto count =
      std::count_if(lines.begin(), lines.end(), [](auto& line) { return starts_with(line, "%Warning"); });
  if (count == 0) return;
  write_file(log, warnings);
  fmt::print(stderr, "mmusim: Verilator gave {} warning{}; see {}\n", count, count == 1 ? "" : "s", log.string());
}

void require_verilator() {
  host::require_program("verilator", "verilator");
  const host::Words words = split(host::run({"verilator", "--version"}).output, " \n");  // Verilator 5.006 2023-01-22
  if (words.size() < 2 || !(starts_with(words[1], "3.") || starts_with(words[1], "4."))) return;
  throw Error(
      fmt::format("this needs Verilator 5 or later, and the one on the path is {}. Debian 12, Ubuntu 24.04 and "
                  "conda-forge have a newer one.",
                  words[1]));
}

class Builder {
 public:
  Builder(const RtlSource& source, const OwnModule& own, WaveFormat wave, std::function<void(const Ports&)> check)
      : source_(source), own_(own), wave_(wave), check_(std::move(check)) {
    if (const char* const chosen = std::getenv("CXX"); chosen != nullptr && *chosen != 0)
      compiler_ = split(chosen, " ");
    require_verilator();
    host::require_program(compiler_[0], "g++");
    root_ = trim(host::run({"verilator", "--getenv", "VERILATOR_ROOT"}).output);
    tools_ = host::hash_of({host::hash_of_folder(root_ + "/include"),
                            host::identity_of_program(compiler_ + host::Words{"--version"}), hash_all(shim_files()),
                            std::to_string(raw(wave)), source.measures_coverage ? "coverage" : ""});
  }

  /// Only Verilator knows which files, folders and variables make up a design. So it runs every time, and the cache
  /// goes by the C++ that it has written, whose compiling is what takes long.
  fs::path build() const {
    const host::ScratchFolder work(host::cache_folder());
    const std::string warnings = verilate(work.path());
    check_(read_ports(host::read_file(work / "Vdesign.h")));
    const std::string key = host::hash_of({tools_, host::hash_of_folder(work.path(), {".cpp", ".h"})});
    fs::path folder = host::cached("model-" + key, [&](const fs::path& into) { compile_model(work, into); });
    if (!is_own()) log_warnings(warnings, folder / "verilator.log");
    return folder;
  }

  /// A waveform must show the real clock, and a user's design may act on either edge.
  bool takes_whole_cycles() const {
    return is_own() && own_.top == "mmusim_tlb" && wave_ == WaveFormat::none && !source_.measures_coverage;
  }

 private:
  bool is_own() const { return source_.is_own(); }

  host::Words options() const {
    // Newer versions of Verilator check assertions unless they are told not to.
    return host::Words{source_.has_assertions ? "--assert" : "--no-assert"} + source_.options +
           (source_.measures_coverage ? host::Words{"--coverage-line", "--coverage-toggle"} : host::Words{});
  }

  std::string top() const {
    if (takes_whole_cycles()) return "whole_cycle_tlb";
    return is_own() ? own_.top : source_.top;
  }

  /// The machine's parameters, less those that the design lacks or the user has set.
  host::Words overrides(const host::Words& lacking) const {
    host::Words words;
    for (const auto& [name, value] : own_.parameters) {
      const std::string start = "-G" + name + "=";
      const auto sets_it = [&](const std::string& option) { return starts_with(option, start); };
      if (std::count(lacking.begin(), lacking.end(), name) == 0 &&
          std::none_of(source_.options.begin(), source_.options.end(), sets_it)) {
        words.push_back(start + value);
      }
    }
    return words;
  }

  /// Returns the warnings.
  std::string verilate(const fs::path& work) const {
    host::Words words{"verilator", "--cc",   "-O3", "--no-timing",  "-Wno-fatal", "--prefix",
                      "Vdesign",   "--Mdir", work,  "--top-module", top()};
    if (wave_ != WaveFormat::none)
      words = words + host::Words{wave_ == WaveFormat::fst ? "--trace-fst" : "--trace", "--trace-max-array", "4096"};
    words = words + options() + (is_own() ? write_own_rtl(work) : source_.files);
    if (takes_whole_cycles()) {
      words.push_back(top() + ".sv");
      write_file(work / words.back(), shim_files().at(words.back()));
    }
    const auto attempt = [&](const host::Words& lacking) {
      return host::run(host::Launch{words + overrides(lacking), {}, is_own() ? work.string() : ""});
    };
    host::Finished result = attempt({});
    constexpr std::string_view unknown = "not found in the design:";
    if (const std::size_t at = result.errors.find(unknown); at != std::string::npos) {
      result = attempt(split(split(result.errors.substr(at + unknown.size()), "\n")[0], " "));
    }
    if (result.status != 0) throw InputError("Verilator refused the design:\n" + std::string(trim(result.errors)));
    return result.errors;
  }

  void compile(const fs::path& work, const host::Words& arguments) const {
    const host::Words flags{"-std=c++17",
                            "-w",
                            "-fPIC",
                            "-fvisibility=hidden",
                            "-I.",
                            "-I" + root_ + "/include",
                            "-I" + root_ + "/include/vltstd",
                            fmt::format("-DVM_COVERAGE={:d}", source_.measures_coverage),
                            fmt::format("-DVM_TRACE={:d}", wave_ != WaveFormat::none),
                            fmt::format("-DVM_TRACE_FST={:d}", wave_ == WaveFormat::fst)};
    write_all(shim_files(), work);
    const host::Finished result = host::run(host::launch_in(work, compiler_ + flags + arguments));
    if (result.status != 0) throw Error("the Verilated design did not compile:\n" + result.errors.substr(0, 4000));
  }

  void compile_model(const host::ScratchFolder& work, const fs::path& folder) const {
    std::fputs(fmt::format("mmusim: building {} with Verilator; it will be cached\n", is_own() ? own_.top : source_.top)
                   .c_str(),
               stderr);
    fs::copy_file(work / "Vdesign.h", folder / "Vdesign.h");

    std::string all = "#include \"shim.cpp\"\n";
    for (const auto& file : fs::directory_iterator(work.path())) {
      if (file.path().extension() == ".cpp") all += fmt::format("#include \"{}\"\n", file.path().filename().string());
    }
    work.write("all.cpp", all);
    std::string ports;
    for (const auto& [name, port] : read_ports(host::read_file(work / "Vdesign.h")))
      ports += fmt::format("MMUSIM_{}({})\n", port.is_output ? "OUT" : "IN", name);
    work.write("ports.inc", ports);
    const fs::path runtime = host::cached("runtime-" + tools_, [this](const fs::path& into) {
      compile(into, {"-O1", "-c", "runtime.cpp"});
    });
    host::Words arguments{"-O2", "-shared",          "-pthread", "-Wl,--no-undefined", "all.cpp", runtime / "runtime.o",
                          "-o",  folder / "model.so"};
    if (wave_ == WaveFormat::fst) arguments = arguments + fst_libraries();
    compile(work.path(), arguments);
  }

  /// Older Verilators carry their own copy of LZ4.
  host::Words fst_libraries() const {
    return fs::exists(root_ + "/include/gtkwave/lz4.c") ? host::Words{"-lz"} : host::Words{"-lz", "-llz4"};
  }

  const RtlSource& source_;
  const OwnModule& own_;
  WaveFormat wave_;
  std::function<void(const Ports&)> check_;
  host::Words compiler_{"c++"};
  std::string root_;  ///< Of Verilator.
  std::string tools_;
};

}  // namespace

host::Words write_own_rtl(const std::string& folder) { return write_all(rtl_files(), folder); }
std::string hash_of_own_rtl() { return hash_all(rtl_files()); }

RtlModel build_rtl(const RtlSource& source, const OwnModule& own, WaveFormat wave,
                   const std::function<void(const Ports&)>& check) {
  const Builder builder(source, own, wave, check);
  const fs::path folder = builder.build();
  const Ports ports = read_ports(host::read_file(folder / "Vdesign.h"));
  void* const library = dlopen((folder / "model.so").c_str(), RTLD_NOW | RTLD_LOCAL);
  void* const make = library != nullptr ? dlsym(library, "mmusim_make_verilated_design") : nullptr;
  if (make == nullptr) throw Error(fmt::format("{}. Remove {} and try again.", dlerror(), folder.string()));
  return {reinterpret_cast<decltype(RtlModel::make)>(make), ports, builder.takes_whole_cycles()};
}

}  // namespace cosim
}  // namespace mmusim
