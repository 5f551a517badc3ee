// The MMU in a platform of one's own: between a processor and a memory that use only plain generic payloads.
#include <mmusim/hw/mmu.h>

#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

#include <cstring>
#include <iostream>

namespace {

using mmusim::u64;

class Memory : public sc_core::sc_module {
 public:
  tlm_utils::simple_target_socket<Memory> socket{"socket"};
  std::vector<u64> words = std::vector<u64>(1 << 16);

  explicit Memory(const sc_core::sc_module_name& name) : sc_module(name) {
    socket.register_b_transport(this, &Memory::transport);
  }

 private:
  void transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    if (payload.get_address() + payload.get_data_length() > words.size() * sizeof(u64)) {
      return payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
    }
    char* const place = reinterpret_cast<char*>(words.data()) + payload.get_address();
    if (payload.is_read()) std::memcpy(payload.get_data_ptr(), place, payload.get_data_length());
    if (payload.is_write()) std::memcpy(place, payload.get_data_ptr(), payload.get_data_length());
    delay += sc_core::sc_time(20, sc_core::SC_NS);
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
  }
};

class Processor : public sc_core::sc_module {
 public:
  using Socket = tlm_utils::simple_initiator_socket<Processor>;
  Socket data{"data"};
  Socket control{"control"};

  SC_HAS_PROCESS(Processor);
  explicit Processor(const sc_core::sc_module_name& name) : sc_module(name) { SC_THREAD(run); }

 private:
  static bool store(Socket& socket, u64 address, u64 value) {
    tlm::tlm_generic_payload payload;
    payload.set_write();
    payload.set_address(address);
    payload.set_data_ptr(reinterpret_cast<unsigned char*>(&value));
    payload.set_data_length(sizeof value);
    payload.set_streaming_width(sizeof value);
    sc_core::sc_time delay;
    socket->b_transport(payload, delay);
    sc_core::wait(delay);
    return payload.is_response_ok();
  }

  void run() {
    store(control, raw(mmusim::MmuRegister::root), 0x1000);
    store(control, raw(mmusim::MmuRegister::format), mmusim::format_code("sv39"));
    store(data, 0x40008000, 42);
    store(data, 0x40008008, 43);
    if (!store(data, 0x80000000, 44)) std::cout << "the store to an unmapped page faulted\n";
  }
};

}  // namespace

int sc_main(int /*count*/, char** /*words*/) {
  mmusim::Stats stats;
  mmusim::MmuConfig config;
  config.tlb[mmusim::TlbLevel::first].array = {16, 16};
  mmusim::Mmu mmu("mmu", config, {mmusim::Clock(sc_core::sc_time(1, sc_core::SC_NS)), stats});
  Processor processor("processor");
  Memory memory("memory");
  processor.data.bind(mmu.cpu);
  processor.control.bind(mmu.registers);
  mmu.memory.bind(memory.socket);

  // The root table's second entry maps the gigabyte at 0x40000000 to address 0: valid, readable, writable, user.
  memory.words[0x1008 / sizeof(u64)] = 0x17;
  sc_core::sc_start();

  std::cout << stats.counter("tlb.hits") << " hit and " << stats.counter("tlb.misses") << " misses in "
            << sc_core::sc_time_stamp() << "\n";
  return memory.words[0x8000 / sizeof(u64)] == 42 && stats.counter("tlb.hits") == 1 ? 0 : 1;
}
