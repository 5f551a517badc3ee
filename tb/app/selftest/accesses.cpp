#include <selftest/accesses.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

namespace mmusim::selftest {
namespace {

using check::FaultKind;

constexpr std::size_t most_wrong_landings = 4;

/// Where a mode finds the superpage with the runtime in it. Stress favours the two ends of the table, so it is neither.
VirtualAddress own_superpage(const check::Features& features, unsigned levels, Privilege privilege) {
  return VirtualAddress{u64{0xa4U + raw(privilege)} << features.span_of(levels - 1).shift()};
}

class AccessWriter {
 public:
  AccessWriter(Listing& listing, Oracle& oracle, const check::Request& request)
      : listing_(listing), target_(listing.target), oracle_(oracle), request_(request), kind_(request.access.kind) {}

  bool write(bool by_mprv) {
    outlook_ = oracle_.outlook(request_);
    const bool crosses = PageSize{}.offset(request_.access.address) == crossing_offset;
    if (!is_confined(outlook_) || (crosses && !cross_pages())) return false;
    if (!crosses) land_in_one_page();
    oracle_.note_made(outlook_);

    step_.routine = listing_.routine(kind_ == AccessKind::fetch ? "fetch" : "load_or_store");
    step_.landing_bytes = static_cast<u16>(landings_.size() * sizeof(Landing));
    step_.address = request_.access.address.value;
    step_.causes = outlook_.causes;
    step_.needs_pmp = outlook_.needs_pmp ? 1 : 0;
    step_.page_fault = cause_of(FaultKind::page, kind_);
    // A fetch is of two instructions, and the second may be translated anew.
    step_.tval_bytes = kind_ == AccessKind::fetch ? 8 : 1;
    if (crosses) step_.tval_bytes = 4;
    if (!is_valid(step_.address) || !is_valid(step_.address + step_.tval_bytes - 1)) step_.tval_bytes = 0;
    choose_start(by_mprv);
    name_rules();

    listing_.append(step_);
    for (const Landing& landing : landings_) listing_.append(landing);
    for (const auto& [entry, level] : outlook_.marked) {
      listing_.append(EntryStep{listing_.routine("entry"), static_cast<u16>(oracle_.may_have_set(entry, level)),
                                target_.offset_of(entry), oracle_.word_at(entry)});
    }
    return true;
  }

 private:
  bool is_confined(const Outlook& outlook) const {
    return std::all_of(outlook.landings.begin(), outlook.landings.end(),
                       [&](const auto& landing) { return target_.pages().holds(landing.first); });
  }

  /// mtval need not be able to hold any other address.
  bool is_valid(u64 address) const {
    const unsigned levels = request_.space.satp.levels;
    if (levels == 0) return target_.ram.holds(PhysicalAddress{address});
    return address == oracle_.features().canonical(check::Stage::first, levels, address);
  }

  void add_landing(PhysicalAddress lower, PhysicalAddress upper, const Outlook::Marks& marks, Text broken = 0) {
    const u32 entry = marks.bits != 0 ? target_.offset_of(marks.entry) : 0;
    landings_.push_back(
        {target_.offset_of(lower), target_.offset_of(upper), entry, static_cast<u16>(marks.bits), broken});
  }

  void land_in_one_page() {
    for (const auto& [place, marks] : outlook_.landings) add_landing(place, place + 2, marks);
    const std::size_t most = landings_.size() + most_wrong_landings;
    for (const auto& [place, rule] : outlook_.wrong_landings) {
      if (landings_.size() < most && target_.pages().holds(place))
        add_landing(place, place + 2, {}, rule ? listing_.texts.of(*rule) : blame({place}));
    }
  }

  /// Either half may fault, and a core may also refuse to be so misaligned.
  bool cross_pages() {
    check::Request next = request_;
    next.access.address = request_.access.address + 2;
    if (!is_valid(next.access.address.value)) return false;
    const Outlook upper = oracle_.outlook(next);
    if (!is_confined(upper) || outlook_.landings.size() > 1 || upper.landings.size() > 1) return false;
    if (!outlook_.landings.empty() && !upper.landings.empty()) {
      const auto& [lower_place, lower_marks] = *outlook_.landings.begin();
      const auto& [upper_place, upper_marks] = *upper.landings.begin();
      add_landing(lower_place, upper_place, upper_marks.bits != 0 ? upper_marks : lower_marks);
    }
    if (!outlook_.landings.empty()) blamed_ = next;
    const unsigned access_fault = cause_of(FaultKind::access, kind_);
    const unsigned misaligned = access_fault - 1;
    outlook_.causes |= static_cast<u16>(upper.causes | bit(access_fault) | bit(misaligned));
    outlook_.needs_pmp = outlook_.needs_pmp || upper.needs_pmp;
    outlook_.marked.insert(upper.marked.begin(), upper.marked.end());
    outlook_.dirtied.insert(upper.dirtied.begin(), upper.dirtied.end());
    return true;
  }

  void choose_start(bool by_mprv) {
    const Access& access = request_.access;
    step_.status = (access.is_kernel() ? status::previous_supervisor : 0) | (request_.sum ? status::sum : 0) |
                   (request_.mxr ? status::mxr : 0);
    step_.start = step_.address;
    if (kind_ != AccessKind::fetch) {
      const PhysicalAddress code = target_.ram.start + listing_.routine(access.is_store() ? "make_store" : "make_load");
      const std::optional<VirtualAddress> mapped = by_mprv ? std::nullopt : sure_address_of(code);
      step_.start = mapped ? mapped->value : code.value;
      if (!mapped) step_.status |= status::mprv;
    }
    constexpr std::array kinds{"fetch", "load", "store"};
    step_.kind = listing_.texts.of(fmt::format(
        "{} {}{}{}{}", access.is_kernel() ? "supervisor" : "user", kinds.at(raw(kind_)), request_.sum ? ", SUM" : "",
        request_.mxr ? ", MXR" : "", (step_.status & status::mprv) != 0 ? ", MPRV" : ""));
  }

  /// A story may have put something else in the place of the program's own mapping.
  std::optional<VirtualAddress> sure_address_of(PhysicalAddress code) const {
    const unsigned levels = request_.space.satp.levels;
    if (levels == 0) return VirtualAddress{code.value};
    check::Request fetch = request_;
    fetch.access.kind = AccessKind::fetch;
    fetch.access.address = own_superpage(oracle_.features(), levels, fetch.access.privilege) +
                           oracle_.features().span_of(levels - 1).offset(code);
    const Outlook outlook = oracle_.outlook(fetch);
    const bool is_sure = outlook.causes == 0 && outlook.landings.size() == 1 && outlook.landings.count(code) > 0;
    return is_sure ? std::optional(fetch.access.address) : std::nullopt;
  }

  Text blame(const check::Answer& answer) { return listing_.texts.of(oracle_.rule_broken_by(blamed_, answer)); }

  void name_rules() {
    const auto blame_fault = [&](FaultKind fault, AccessKind kind) {
      return blame({std::nullopt, cause_of(fault, kind)});
    };
    // No walk ends at an odd address.
    step_.by_landing_elsewhere = blame({target_.ram.start + 1});
    step_.by_page_fault = blame_fault(FaultKind::page, kind_);
    step_.by_page_fault_of_other_kind =
        blame_fault(FaultKind::page, kind_ == AccessKind::load ? AccessKind::store : AccessKind::load);
    step_.by_other_fault = blame_fault(FaultKind::access, kind_);
  }

  Listing& listing_;
  const Target& target_;
  Oracle& oracle_;
  const check::Request& request_;
  AccessKind kind_;
  check::Request blamed_ = request_;  ///< Of an access that crosses pages, the half that decides.
  Outlook outlook_;
  AccessStep step_{};
  std::vector<Landing> landings_;
};

}  // namespace

std::vector<std::pair<PhysicalAddress, u64>> own_mapping(const Target& target, const check::Features& features,
                                                         const check::Satp& satp) {
  const unsigned top = satp.levels - 1;
  const u64 leaf = check::pte::pointing_to(features.span_of(top).base(target.ram.start)) | check::pte::readable |
                   check::pte::executable | check::pte::accessed;
  const auto entry_for = [&](Privilege privilege) {
    const u64 address = own_superpage(features, satp.levels, privilege).value;
    return satp.root + features.offset_of_entry(check::Stage::first, satp.levels, top, address);
  };
  return {{entry_for(Privilege::user), leaf | check::pte::user}, {entry_for(Privilege::supervisor), leaf}};
}

bool write_access(Listing& listing, Oracle& oracle, check::Request request, bool by_mprv) {
  VirtualAddress& address = request.access.address;
  if (request.access.kind == AccessKind::fetch || PageSize{}.offset(address) != crossing_offset)
    address = PageSize::from_bytes(8).base(address);
  return AccessWriter(listing, oracle, request).write(by_mprv);
}

}  // namespace mmusim::selftest
