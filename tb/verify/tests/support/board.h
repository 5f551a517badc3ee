// Small guests for `mmusim boot`, written in C.
#pragma once

#include <support/command.h>

namespace mmusim::test {

inline host::Words boot_pager(const std::string& more = "") {
  return host::Words{"boot", "--kernel", source_file("traces/guests/pager")} + split(more, " ");
}

/// The command that boots `body`, as that of a function after which the guest turns itself off. Linked for 0x80200000,
/// it runs under the firmware.
inline host::Words boot_guest(const host::ScratchFolder& folder, const std::string& body,
                              const std::string& address = "0x80000000") {
  const std::string prelude = R"C(
    #include <marks.h>
    #define AT(type, address) (*(volatile type*)(unsigned long)(address))
    #define REQUIRE(condition) if (!(condition)) AT(int, 0x100000) = 0x3333 | __LINE__ << 16
    #define PUT(letter) AT(char, 0x10000000) = (letter)
    #define READ(csr) ({ long value; asm volatile("csrr %0, " #csr : "=r"(value)); value; })
    #define WRITE(csr, value) asm volatile("csrw " #csr ", %0" :: "r"(value))
    asm(".globl _start\n_start: li sp, 0x80300000\n call scene\n li t0, 0x100000\n li t1, 0x5555\n sw t1, (t0)");
    void scene(long hart, const unsigned char* tree) {
    #line 1
  )C";
  const std::string guest = folder / "guest";
  const host::Words compiler = split(
      "riscv64-linux-gnu-gcc -O1 -static -nostdlib -no-pie -fno-pie -mcmodel=medany -mno-relax "
      "-Wl,-N,--build-id=none,-Ttext=" +
          address,
      " ");
  const host::Finished built = host::run(compiler + host::Words{"-I", source_file("traces/guests"), "-o", guest,
                                                                folder.write("guest.c", prelude + body + "\n}\n")});
  if (built.status != 0) throw Error(built.errors);
  return {"boot", "--kernel", guest};
}

}  // namespace mmusim::test
