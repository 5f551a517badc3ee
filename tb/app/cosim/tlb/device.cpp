#include <cosim/tlb/device.h>

#include <mmusim/base/units.h>

#include <fmt/format.h>

namespace mmusim::cosim {
namespace {

bool holds_back(const Pin& ready) { return ready.exists() && !ready.is_high(); }

}  // namespace

TlbDevice::TlbDevice(const RtlModel& model, const TlbParameters& parameters, TlbHabits habits, WaveRequest wave,
                     u64 seed)
    : design_(model, std::move(wave), seed), parameters_(parameters), habits_(std::move(habits)) {
  pins_.seed_i.set(parameters_.array.lfsr_seed);
  design_.reset();
}

Answer TlbDevice::perform(const Operation& operation) {
  if (pins_.busy_o.exists()) await_idle();
  present(operation);
  design_.settle();
  Answer answer;
  if (operation.read) answer.read = sample_read();
  complete(operation, answer);
  return answer;
}

void TlbDevice::await_idle() {
  set_strobes({});
  design_.settle();
  for (unsigned waited = 0; pins_.busy_o.is_high(); ++waited) {
    if (waited == ClockedDesign::patience) throw std::runtime_error("busy_o stayed high for 10,000 cycles");
    design_.tick();
    design_.settle();
  }
}

/// A strobe lasts one cycle, unless it is held back. A lookup's address and ASID stay until its answer has come.
void TlbDevice::complete(const Operation& operation, Answer& answer) {
  bool searches = operation.search != Search::none;
  for (unsigned waited = 0;; ++waited) {
    if (searches && (pins_.lookup_done_o.exists() ? pins_.lookup_done_o.is_high() : waited == habits_.latency)) {
      sample_hit(operation, answer);
      searches = false;
    }
    if (strobes_.store == Store::fill && pins_.victim_o.exists()) answer.victim = pins_.victim_o.get();
    const bool fills = strobes_.store == Store::fill && holds_back(pins_.fill_ready_o);
    const bool flushes = strobes_.flush && holds_back(pins_.flush_ready_o);
    design_.tick();
    if (!searches && !fills && !flushes) return;
    if (waited == ClockedDesign::patience) {
      const char* const ready = fills ? "fill_ready_o" : "flush_ready_o";
      throw std::runtime_error(fmt::format("{} stayed low for 10,000 cycles", searches ? "lookup_done_o" : ready));
    }
    set_strobes({Search::none, fills ? Store::fill : Store::none, flushes});
    design_.settle();
  }
}

void TlbDevice::set_strobes(Strobes strobes) {
  const auto tied = [](const Strobes& all) { return std::tie(all.search, all.store, all.flush, all.set_wired); };
  if (tied(strobes) == tied(strobes_)) return;
  strobes_ = strobes;
  pins_.lookup_i.drive(strobes.search == Search::lookup);
  pins_.probe_i.drive(strobes.search == Search::probe);
  pins_.fill_i.drive(strobes.store == Store::fill);
  pins_.update_i.drive(strobes.store == Store::update);
  pins_.write_i.drive(strobes.store == Store::write);
  pins_.flush_i.drive(strobes.flush);
  pins_.set_wired_i.drive(strobes.set_wired);
}

void TlbDevice::present(const Operation& operation) {
  set_strobes({operation.search, operation.store, operation.flush.has_value(), operation.wired.has_value()});
  if (operation.search != Search::none || operation.store == Store::update) {
    pins_.lookup_vpn_i.set(vpn_of(operation.address));
    pins_.lookup_asid_i.set(raw(operation.asid));
  } else if (operation.store == Store::fill) {
    // Some designs drop a fill while the lookup port shows a hit, strobe or no strobe. This address has just missed.
    pins_.lookup_vpn_i.set(vpn_of(operation.entry->page));
    pins_.lookup_asid_i.set(raw(operation.entry->asid));
  }
  if (operation.store != Store::none) present_entry(operation);
  if (operation.read || operation.store == Store::write) pins_.index_i.set(operation.index);
  if (const auto& flush = operation.flush) {
    pins_.flush_by_vpn_i.drive(flush->address.has_value());
    pins_.flush_by_asid_i.drive(flush->asid.has_value());
    // What an invalidation does not name keeps its last value, which the design must ignore.
    if (flush->address || !pins_.flush_by_vpn_i.exists())
      pins_.flush_vpn_i.set(vpn_of(flush->address.value_or(VirtualAddress{})));
    if (flush->asid || !pins_.flush_by_asid_i.exists()) pins_.flush_asid_i.set(raw(flush->asid.value_or(Asid{})));
  }
  if (operation.wired) pins_.wired_i.set(*operation.wired);
}

void TlbDevice::present_entry(const Operation& operation) const {
  pins_.entry_valid_i.drive(operation.entry.has_value());
  if (!operation.entry) return;
  const Translation& entry = *operation.entry;
  if (!takes_pages_of(entry.size)) {
    throw InputError(fmt::format(
        "the machine uses pages of {}, and {}.", format_size(entry.size.bytes()),
        pins_.entry_size_i.exists() ? "--rtl-page-sizes leaves them out" : "the design has no port entry_size_i"));
  }
  pins_.entry_vpn_i.set(vpn_of(entry.page));
  pins_.entry_asid_i.set(raw(entry.asid));
  pins_.entry_ppn_i.set(entry.frame.value >> parameters_.page_size.shift());
  pins_.entry_flags_i.set(raw(entry.flags));
  pins_.entry_size_i.set(entry.size.shift() - parameters_.page_size.shift());
}

/// The bits of a huge page's PPN that lie within it are ignored, so a design may merge the address's in or not.
void TlbDevice::sample_translation(Translation& into, VirtualAddress address, const Pin& ppn, const Pin& flags,
                                   const Pin& size) const {
  const unsigned shift = parameters_.page_size.shift();
  const auto page_size = PageSize::from_shift(static_cast<unsigned>(std::min<u64>(shift + size.get(), 63)));
  into.page = page_size.base(address);
  into.frame = page_size.base(PhysicalAddress{ppn.get() << shift});
  into.size = page_size;
  into.flags = static_cast<PageFlags>(flags.get()) & habits_.flags;
}

void TlbDevice::sample_hit(const Operation& operation, Answer& answer) const {
  if (pins_.hit_o.get() == 0) return;
  Translation& hit = answer.hit.emplace();
  hit.asid = operation.asid;
  sample_translation(hit, operation.address, pins_.hit_ppn_o, pins_.hit_flags_o, pins_.hit_size_o);
  if (pins_.hit_index_o.exists()) answer.hit_index = pins_.hit_index_o.get();
}

std::optional<Translation> TlbDevice::sample_read() const {
  if (pins_.read_valid_o.get() == 0) return std::nullopt;
  u64 address = pins_.read_vpn_o.get() << parameters_.page_size.shift();
  if (parameters_.sign_extended) address = sign_extend(address, parameters_.vpn_bits + parameters_.page_size.shift());
  Translation entry;
  entry.asid = static_cast<Asid>(pins_.read_asid_o.get());
  sample_translation(entry, VirtualAddress{address}, pins_.read_ppn_o, pins_.read_flags_o, pins_.read_size_o);
  return entry;
}

}  // namespace mmusim::cosim
