#include <boot/job.h>
#include <guests/marks.h>
#include <host/files.h>

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

namespace mmusim::guest {
namespace {

static_assert(mark_begin == raw(Mark::begin) && mark_end == raw(Mark::end));

/// One member of a cpio archive in the "newc" format, which is what the kernel unpacks.
void add_member(std::string& archive, const std::string& name, unsigned mode, std::string_view contents = {}) {
  const auto align = [&] { archive.resize(round_up(archive.size(), 4)); };
  align();
  // Its number, mode, owner, group, links, time and size; four for devices; the name's size, and no checksum.
  archive += fmt::format("070701{:08x}{:08x}{:016x}{:08x}{:08x}{:08x}{:032x}{:08x}{:08x}", 0, mode, 0, 1, 0,
                         contents.size(), 0, name.size() + 1, 0);
  archive.append(name).push_back('\0');
  align();
  archive += contents;
}

/// The kernel unpacks a RAM disk into at most half of the memory that it and the archive leave.
u64 room_in_ram_disk(u64 ram_bytes, u64 taken) {
  constexpr u64 for_kernel = bit(24);
  const u64 room = (ram_bytes - std::min(ram_bytes, for_kernel)) / 3;
  return room - std::min(room, taken);
}

Span<char> bytes_of(Span<u64> registers) {
  return {reinterpret_cast<char*>(registers.data()), registers.size() * sizeof(u64)};
}

}  // namespace

Job::Job(const host::Words& words, bool has_root, Symbols& symbols)
    : words_(words), program_(host::read_file(words[0])) {
  const ElfFile elf = read_elf(program_, words[0]);
  if (elf.needs_interpreter && !has_root)
    throw InputError(words[0] + ": the guest has no libraries. Link it with -static, or give them in an --initrd.");
  symbols.add(elf.symbols);
}

void Job::pack_into(std::string& initrd, u64 ram_bytes) const {
  std::string arguments;
  for (const std::string& word : words_) arguments.append(word).push_back('\0');
  if (arguments.size() > job_argument_bytes || words_.size() > job_arguments)
    throw InputError("the limit is 1,000 arguments, of 64 KiB in all.");
  for (const char* folder : {"mmusim", "dev", "proc", "sys", "tmp"}) add_member(initrd, folder, S_IFDIR | 0777);
  add_member(initrd, "mmusim/program", S_IFREG | 0755, program_);
  add_member(initrd, "mmusim/arguments", S_IFREG | 0644, arguments);
  if (const auto input = JobInput::whole(room_in_ram_disk(ram_bytes, initrd.size())))
    add_member(initrd, "mmusim/input", S_IFREG | 0644, *input);
  // This goes last, so that a kernel that could not unpack everything does not run the job.
  add_member(initrd, "mmusim/init", S_IFREG | 0755,
             host::read_file(host::installed_file("share/mmusim/traces/guests/job-init")));
  add_member(initrd, "TRAILER!!!", 0);
}

void Job::listen(Listener& listener, const std::string& output) {
  output_.emplace(output);
  listener.on<event::HartMarked>([this](const auto& mark) {
    if (mark.number == mark_input) give_input(mark.arguments);
    if (mark.number == mark_output) take_output(mark.arguments);
    if (mark.number != mark_exit) return;
    status_ = static_cast<int>(mark.arguments[0] % 256);
    wires_->end(GuestEnding::powered_off, *status_);
  });
}

void Job::give_input(Span<u64> registers) {
  registers[0] = input_.take(bytes_of(registers.from(1))).value_or(static_cast<u64>(job_input_not_yet));
}

/// Each write of the program's leaves here as soon as it is whole, so that no signal can lose it.
void Job::take_output(Span<u64> registers) {
  const u64 left = registers[1];
  const Span<char> piece = bytes_of(registers.from(2)).first(left);
  unwritten_.append(piece.data(), piece.size());
  if (left > piece.size()) return;
  if (registers[0] == STDOUT_FILENO) {
    output_->write(unwritten_);
  } else {
    std::fwrite(unwritten_.data(), 1, unwritten_.size(), stderr);
  }
  unwritten_.clear();
}

}  // namespace mmusim::guest
