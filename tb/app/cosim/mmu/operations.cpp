#include <cosim/mmu/operations.h>
#include <host/files.h>

#include <mmusim/base/text.h>
#include <mmusim/trace/io/line_reader.h>

#include <fmt/format.h>

namespace mmusim::cosim {
namespace {

/// Says whether an action is for the bench to perform, and throws an InputError if the design cannot take it.
class Admission {
 public:
  explicit Admission(const MmuShape& shape) : shape_(shape) {}

  bool operator()(const check::SetEntry& set) const {
    need(!set.word.fails || shape_.hears_errors, "mem_error_i");
    return true;
  }

  bool operator()(const check::Fence& fence) const {
    need(fence.kind == check::Fence::Kind::sfence || shape_.has_two_stages(), "req_guest_i");
    require_mode(fence.hgatp, shape_.host_levels, "hgatp is not of host.format");
    return true;
  }

  bool operator()(const check::Translate& translate) const {
    const check::Request& request = translate.request;
    need(!request.space.hgatp || shape_.has_two_stages(), "req_guest_i");
    need(request.via != check::Via::hlvx || shape_.takes_hlvx, "req_hlvx_i");
    need(!request.is_of_machine() || shape_.has_machine_mode(request.access.kind), "req_machine_i");
    need(request.via != check::Via::mprv || shape_.has_mprv, "mprv_i");
    require_mode(request.space.satp, shape_.levels, "its satp is not of paging.format");
    require_mode(request.space.hgatp.value_or(check::Satp{}), shape_.host_levels, "its hgatp is not of host.format");
    if (!request.may_update) throw InputError("no port tells a design to fault on A and D. Set paging.ad_update");
    if (!translate.race) return true;
    return (*this)(translate.race->change) && (*this)(translate.race->fence.value_or(check::Fence{}));
  }

  bool operator()(const check::SetPmp& pmp) const {
    need(pmp.index < shape_.pmp_entries, "pmpcfg_i with that entry");
    return true;
  }

  bool operator()(const check::Abort& abort) const {
    need(abort.id || shape_.can_abort(abort.of_fetches), abort.of_fetches ? "fetch_req_abort_i" : "req_abort_i");
    return !abort.id;
  }

  bool operator()(const check::Reset& /*reset*/) const { return true; }
  bool operator()(const check::Restart& /*restart*/) const { return true; }
  bool operator()(const check::Answered& /*answered*/) const { return false; }
  bool operator()(const check::Accessed& /*accessed*/) const { return false; }

 private:
  static void need(bool is_met, const char* port) {
    if (!is_met) throw InputError(fmt::format("the design needs a port {} for that", port));
  }
  static void require_mode(const check::Satp& satp, unsigned levels, const char* problem) {
    if (satp.levels != 0 && satp.levels != levels) throw InputError(problem);
  }

  const MmuShape& shape_;
};

check::Operations operations_in(LineReader lines, bool is_file, const MmuShape& shape) {
  check::Operations operations;
  while (const std::optional<std::string_view> line = lines.next()) {
    for (const std::string& text : split(line->substr(0, line->find('#')), ";")) {
      try {
        check::Operation operation;
        check::parse_operation(text, shape.features.is_rv32, operation);
        if (operation.hart != 0) throw InputError("there is only one copy of the design");
        if (std::visit(Admission(shape), operation.action)) operations.push_back(operation);
        if (operations.size() > most_operations) throw InputError("the limit is 1,000,000 operations");
      } catch (const InputError& problem) {
        throw InputError(fmt::format("{}: in {}, {}. docs/mmu-operations.md gives the form.",
                                     is_file ? lines.place() : "--operations", quote(text), problem.what()));
      }
    }
  }
  return operations;
}

}  // namespace

check::Operations parse_operations(const std::string& text, const MmuShape& shape) {
  return operations_in(LineReader(open_bytes(text, "--operations")), false, shape);
}

check::Operations read_operations(const std::string& given, const MmuShape& shape) {
  if (!names_operations_file(given)) return parse_operations(given, shape);
  return operations_in(LineReader(as_utf8(decompressed(open_file(given)))), true, shape);
}

bool names_operations_file(const std::string& given) {
  std::error_code ignored;
  const bool looks_like_a_path = given.find_first_of(" \t\n;") == std::string::npos &&
                                 given.find_first_of("./") != std::string::npos &&
                                 !starts_with(lower(given), "hfence.");
  return given == "-" || looks_like_a_path || host::fs::exists(given, ignored);
}

}  // namespace mmusim::cosim
