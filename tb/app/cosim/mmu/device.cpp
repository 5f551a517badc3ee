#include <cosim/mmu/device.h>

#include <mmusim/base/random.h>

#include <tuple>

namespace mmusim::cosim {

HartRegisters HartRegisters::for_request(const check::Request& request) const {
  HartRegisters wanted = *this;
  wanted.mxr = request.mxr;
  if (const std::optional<check::Satp>& guests = request.space.hgatp) {
    std::tie(wanted.vsatp, wanted.hgatp) = std::pair(request.space.satp.encode(), guests->encode());
    std::tie(wanted.guest_sum, wanted.guest_mxr) = std::pair(request.sum, request.guest_mxr);
  } else {
    std::tie(wanted.satp, wanted.sum) = std::pair(request.space.satp.encode(), request.sum);
  }
  // With machine mode in MPP, MPRV changes nothing. Half of machine mode's addresses are tried so.
  const bool is_in_vain = request.via == check::Via::machine && (request.access.address.value & bit(12)) != 0;
  wanted.mprv = request.via == check::Via::mprv || is_in_vain;
  if (request.via == check::Via::mprv)
    wanted.mpp = request.access.is_kernel() ? riscv::Mode::supervisor : riscv::Mode::user;
  if (is_in_vain) wanted.mpp = riscv::Mode::machine;
  return wanted;
}

/// As a hypervisor must, it clears vsatp before it changes guests.
HartRegisters HartRegisters::for_fence(const check::Fence& fence) const {
  HartRegisters wanted = *this;
  if (fence.kind == check::Fence::Kind::vvma && fence.hgatp.encode() != hgatp)
    std::tie(wanted.vsatp, wanted.hgatp) = std::pair(0, fence.hgatp.encode());
  return wanted;
}

bool HartRegisters::operator==(const HartRegisters& other) const {
  const auto all_of = [](const HartRegisters& one) {
    return std::tie(one.satp, one.vsatp, one.hgatp, one.sum, one.mxr, one.guest_sum, one.guest_mxr, one.mprv, one.mpp);
  };
  return all_of(*this) == all_of(other);
}

MmuDevice::MmuDevice(const RtlModel& model, WaveRequest wave, u64 seed) : design(model, std::move(wave), seed) {
  set_pmp({});
  design.reset();
}

void MmuDevice::set_registers(const HartRegisters& registers) {
  registers_ = registers;
  pins_.satp_i.set(registers.satp);
  pins_.vsatp_i.set(registers.vsatp);
  pins_.hgatp_i.set(registers.hgatp);
  pins_.sum_i.drive(registers.sum);
  pins_.mxr_i.drive(registers.mxr);
  pins_.vs_sum_i.drive(registers.guest_sum);
  pins_.vs_mxr_i.drive(registers.guest_mxr);
  pins_.mprv_i.drive(registers.mprv);
  pins_.mpp_i.set(raw(registers.mpp));
}

void MmuDevice::set_pmp(const check::PmpRegisters& pmp) const {
  pins_.pmpcfg_i.set_bytes(pmp.configs.data(), sizeof pmp.configs);
  pins_.pmpaddr_i.set_bytes(pmp.addresses.data(), sizeof pmp.addresses);
}

void MmuDevice::strobe_fence(const check::Fence& fence, bool during_walk) const {
  const u64 junk = scramble(~design.cycle());
  const bool is_of_host = fence.kind == check::Fence::Kind::gvma;
  (during_walk ? pins_.walk_fence_i : pins_.fence_i).drive(true);
  pins_.fence_vvma_i.drive(fence.kind == check::Fence::Kind::vvma);
  pins_.fence_gvma_i.drive(is_of_host);
  pins_.fence_by_vaddr_i.drive(fence.address.has_value());
  pins_.fence_vaddr_i.set(fence.address.value_or(scramble(junk)));
  pins_.fence_by_asid_i.drive(fence.id && !is_of_host);
  pins_.fence_asid_i.set(fence.id && !is_of_host ? raw(*fence.id) : junk);
  pins_.fence_by_vmid_i.drive(fence.id && is_of_host);
  pins_.fence_vmid_i.set(fence.id && is_of_host ? raw(*fence.id) : junk >> 16);
}

void MmuDevice::end_strobe() const {
  for (const Pin* pin : {&pins_.fence_i, &pins_.walk_fence_i, &pins_.fence_vvma_i, &pins_.fence_gvma_i})
    pin->drive(false);
}

bool MmuDevice::is_busy() {
  design.settle();
  return pins_.busy_o.is_high();
}

void MmuDevice::reset() {
  data.drop_all();
  fetches.drop_all();
  memory.drop_all();
  end_strobe();
  design.reset();
}

}  // namespace mmusim::cosim
