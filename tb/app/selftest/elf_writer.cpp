#include <selftest/elf_writer.h>

#include <mmusim/base/text.h>

#include <elf.h>

#include <array>
#include <cstring>

namespace mmusim::selftest {
namespace {

/// It lies between the headers and the segment.
constexpr std::string_view signature = "mmusim selftest";
constexpr std::size_t signature_at = 0x100;
constexpr std::size_t segment_at = 0x1000;

struct Narrow {
  using Header = Elf32_Ehdr;
  using Segment = Elf32_Phdr;
  using Section = Elf32_Shdr;
  using Symbol = Elf32_Sym;
  using Word = u32;
};

struct Wide {
  using Header = Elf64_Ehdr;
  using Segment = Elf64_Phdr;
  using Section = Elf64_Shdr;
  using Symbol = Elf64_Sym;
  using Word = u64;
};

template <class Record>
std::string bytes_of(const Record& record) {
  return {reinterpret_cast<const char*>(&record), sizeof record};
}

template <class Class>
class ElfWriter {
 public:
  explicit ElfWriter(const Image& image) : image_(image) {}

  std::string write() {
    file_.replace(signature_at, signature.size(), signature);
    auto& program = add_section(program_index, ".text", SHT_PROGBITS, image_.bytes);
    program.sh_flags = SHF_ALLOC | SHF_WRITE | SHF_EXECINSTR;
    program.sh_addr = word(image_.start.value);
    auto& symbols = add_section(symbols_index, ".symtab", SHT_SYMTAB, symbol_table());
    symbols.sh_link = names_index;
    symbols.sh_info = 1;
    symbols.sh_entsize = sizeof(typename Class::Symbol);
    add_section(names_index, ".strtab", SHT_STRTAB, names_);

    file_.resize(round_up(file_.size(), 8));
    const std::string headers = bytes_of(header()) + bytes_of(segment());
    return file_.replace(0, headers.size(), headers) + bytes_of(sections_);
  }

 private:
  enum Index : u16 { program_index = 1, symbols_index, names_index, section_count };

  static typename Class::Word word(u64 value) { return static_cast<typename Class::Word>(value); }

  u32 add_name(const std::string& name) {
    names_ += name + '\0';
    return static_cast<u32>(names_.size() - name.size() - 1);
  }

  typename Class::Section& add_section(Index index, const std::string& name, u32 type, const std::string& contents) {
    file_.resize(round_up(file_.size(), 8));
    typename Class::Section& section = sections_.at(index);
    section.sh_name = add_name(name);
    section.sh_type = type;
    section.sh_offset = word(file_.size());
    section.sh_size = word(contents.size());
    section.sh_addralign = 8;
    file_ += contents;
    return section;
  }

  std::string symbol_table() {
    typename Class::Symbol symbol{};
    std::string table = bytes_of(symbol);
    for (const auto& [name, offset, bytes] : image_.symbols) {
      symbol.st_name = add_name(name);
      symbol.st_value = word(image_.start.value + offset);
      symbol.st_size = word(bytes);
      symbol.st_info = STB_GLOBAL << 4;
      symbol.st_shndx = program_index;
      table += bytes_of(symbol);
    }
    return table;
  }

  /// The sections' headers come next in the file.
  typename Class::Header header() const {
    typename Class::Header header{};
    std::memcpy(header.e_ident, ELFMAG, SELFMAG);
    header.e_ident[EI_CLASS] = image_.is_rv32 ? ELFCLASS32 : ELFCLASS64;
    header.e_ident[EI_DATA] = ELFDATA2LSB;
    header.e_ident[EI_VERSION] = EV_CURRENT;
    header.e_type = ET_EXEC;
    header.e_machine = EM_RISCV;
    header.e_version = EV_CURRENT;
    header.e_entry = word(image_.start.value);
    header.e_phoff = header.e_ehsize = sizeof header;
    header.e_phentsize = sizeof(typename Class::Segment);
    header.e_phnum = 1;
    header.e_shoff = word(file_.size());
    header.e_shentsize = sizeof(typename Class::Section);
    header.e_shnum = section_count;
    header.e_shstrndx = names_index;
    return header;
  }

  typename Class::Segment segment() const {
    typename Class::Segment segment{};
    segment.p_type = PT_LOAD;
    segment.p_flags = PF_R | PF_W | PF_X;
    segment.p_offset = segment_at;
    segment.p_vaddr = segment.p_paddr = word(image_.start.value);
    segment.p_filesz = segment.p_memsz = word(image_.bytes.size());
    segment.p_align = segment_at;
    return segment;
  }

  const Image& image_;
  std::string file_ = std::string(segment_at, '\0');
  std::string names_ = std::string(1, '\0');
  std::array<typename Class::Section, section_count> sections_{};
};

}  // namespace

std::string to_elf(const Image& image) {
  return image.is_rv32 ? ElfWriter<Narrow>(image).write() : ElfWriter<Wide>(image).write();
}

bool is_self_test(std::string_view head) {
  return starts_with(head, ELFMAG) && head.size() > signature_at && starts_with(head.substr(signature_at), signature);
}

}  // namespace mmusim::selftest
