// The Verilated TLB as a module inside the MMU. Its answers, not the checker's, steer the machine.
#pragma once

#include <cosim/harness.h>

#include <systemc>

namespace mmusim::cosim {

class RtlTlb final : public sc_core::sc_module, public TlbArray {
 public:
  RtlTlb(const sc_core::sc_module_name& name, Harness& harness) : sc_module(name), harness_(harness) {}

  std::optional<TlbHit> lookup(VirtualAddress address, Asid asid) override {
    return search(Search::lookup, address, asid);
  }
  std::optional<TlbHit> probe(VirtualAddress address, Asid asid) override {
    return search(Search::probe, address, asid);
  }
  std::optional<unsigned> fill(const Translation& translation) override {
    return store(Store::fill, 0, translation).victim;
  }
  void update(const Translation& translation) override { store(Store::update, 0, translation); }
  void write(unsigned index, const std::optional<Translation>& translation) override {
    store(Store::write, index, translation);
  }

  void invalidate(const Invalidation& which) override {
    Operation operation;
    operation.flush = which;
    harness_.perform(operation);
  }

  std::optional<Translation> read(unsigned index, unsigned /*subpage*/) override {
    Operation operation;
    operation.read = true;
    operation.index = index;
    return harness_.perform(operation).read;
  }

  void set_wired(unsigned count) override {
    Operation operation;
    operation.wired = count;
    harness_.perform(operation);
  }

 private:
  std::optional<TlbHit> search(Search kind, VirtualAddress address, Asid asid) {
    Operation operation;
    operation.search = kind;
    operation.address = address;
    operation.asid = asid;
    const Answer answer = harness_.perform(operation);
    if (!answer.hit) return std::nullopt;
    return TlbHit{*answer.hit, answer.hit_index.value_or(0)};
  }

  Answer store(Store kind, unsigned index, const std::optional<Translation>& entry) {
    Operation operation;
    operation.store = kind;
    operation.entry = entry;
    operation.index = index;
    if (entry) std::tie(operation.address, operation.asid) = std::tie(entry->page, entry->asid);
    return harness_.perform(operation);
  }

  Harness& harness_;
};

}  // namespace mmusim::cosim
