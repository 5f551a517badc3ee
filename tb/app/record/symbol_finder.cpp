#include <record/symbol_finder.h>

#include <mmusim/base/text.h>

#include <fcntl.h>
#include <sys/stat.h>

namespace mmusim::record {
namespace {

constexpr PageSize page = TraceEvent::grain;
constexpr std::array giver_names{"[stack]",       "[heap]",         "malloc", "calloc", "realloc",
                                 "aligned_alloc", "posix_memalign", "new",    "mmap"};
static_assert(giver_names.size() == recorder_mmap + 1);

/// As xmalloc or std::vector does.
bool allocates_for_others(const SourcePlace& place) {
  const std::string name = lower(place.function.substr(0, place.function.find('(')));
  const bool is_standard = symbols::is_system_header(place.file) || starts_with(name, "std::") ||
                           starts_with(name, "void std::") || starts_with(name, "__gnu_cxx::");
  return is_standard || ends_with(name, "malloc") || ends_with(name, "calloc") || ends_with(name, "realloc");
}

bool is_run_time_library(const std::string& object) {
  constexpr std::array names{"libc.so", "libstdc++.so", "libc++.so", "ld-linux"};
  return std::any_of(names.begin(), names.end(), [&](const char* name) { return starts_with(object, name); });
}

/// How well a caller tells a user which data it is. The best has a line of their own source.
int worth_of(const SourcePlace& caller) {
  if (allocates_for_others(caller) || caller.object.empty()) return 0;
  if (is_run_time_library(caller.object)) return 1;
  return caller.line == 0 ? 2 : 3;
}

}  // namespace

void SymbolFinder::Process::follow(const TraceEvent& event) {
  if (event.kind == TraceEventKind::exec) *this = {};
  if (event.kind != TraceEventKind::map || event.name.empty()) return;
  pages_run = {};
  objects_run.erase(event.name);
  owners.clear();
}

void SymbolFinder::note_file(const std::string& name, std::string_view path, const RecorderObject& identity) {
  if (files_.count(name) == 0) files_.emplace(name, File{std::string(path), identity});
}

void SymbolFinder::annotate(Process& process, const MappingOrigins& origins, Batch& batch) {
  if (batch.references.empty()) {
    for (Given& given : process.given) given.range.reference = 0;
    return;
  }
  const auto count = static_cast<u32>(batch.references.size());
  for (u32 index = 0; index < count; ++index) {
    const Reference& reference = batch.references[index];
    const u64 number = raw(page.number(reference.address));
    u64& known = process.pages_run[number % process.pages_run.size()];
    if (reference.kind != AccessKind::fetch || known == number + 1) continue;
    known = number + 1;
    name_page(process, origins.seen_from(page.base(reference.address)), index, batch);
  }
  std::vector<Given> later;
  for (const Given& given : process.given) {
    if (given.range.reference < count) {
      batch.owned.emplace_back(given.range).owner = owner_of(process, origins, given);
    } else {
      later.emplace_back(given).range.reference = 0;
    }
  }
  process.given = std::move(later);
  std::stable_sort(batch.owned.begin(), batch.owned.end(), [](auto& a, auto& b) { return a.reference < b.reference; });
}

/// A file that has been replaced since it was mapped would give wrong names, so it gives none.
SymbolFinder::File* SymbolFinder::file_of(const TraceEvent& map) {
  const auto found = files_.find(map.name);
  if (found == files_.end()) return nullptr;
  File& file = found->second;
  struct stat status {};
  if (!std::exchange(file.was_opened, true) && stat(file.path.c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
      status.st_ino == file.identity.number && static_cast<u64>(status.st_size) == file.identity.bytes) {
    const int opened = open(file.path.c_str(), O_RDONLY | O_CLOEXEC);
    if (opened >= 0) file.symbols.emplace(map.name, host::Descriptor(opened, file.path), file.path);
  }
  return file.symbols ? &file : nullptr;
}

/// By the time that an object's code runs, the loader has mapped its data too.
void SymbolFinder::name_page(Process& process, const TraceEvent& map, u32 reference, Batch& batch) {
  File* const file = file_of(map);
  if (file == nullptr) return;
  if (file->pages_named.insert(map.offset).second)
    news().append({file->symbols->code_in(map.offset, page.bytes()), {}});
  const VirtualAddress instruction = batch.references[reference].address;
  const std::optional<u64> linked_for = file->symbols->address_of(map.offset + page.offset(instruction));
  if (!linked_for || !process.objects_run.insert(map.name).second) return;
  for (const OwnedRange& variable : variables_of(*file))
    batch.owned.push_back(
        {reference, variable.owner, variable.start + (instruction.value - *linked_for), variable.bytes});
}

const std::vector<OwnedRange>& SymbolFinder::variables_of(File& file) {
  if (file.variables) return *file.variables;
  file.variables.emplace();
  for (const symbols::ElfObject::Symbol& symbol : file.symbols->variables()) {
    const u32 owner = number({0, OwnerKind::variable, symbol.name, {file.symbols->name(), {}, {}}, symbol.address});
    file.variables->push_back({0, owner, VirtualAddress{symbol.address}, symbol.bytes});
  }
  return *file.variables;
}

u32 SymbolFinder::owner_of(Process& process, const MappingOrigins& origins, const Given& given) {
  constexpr std::size_t most_remembered = 100'000;
  if (process.owners.size() == most_remembered) process.owners.clear();
  const auto [known, is_new] = process.owners.try_emplace({given.giver, given.callers});
  if (is_new) known->second = number(find_caller(origins, given));
  return known->second;
}

DataOwner SymbolFinder::find_caller(const MappingOrigins& origins, const Given& given) {
  DataOwner best{
      0, given.giver <= recorder_heap ? OwnerKind::area : OwnerKind::allocation, giver_names.at(given.giver), {}};
  int best_worth = -1;
  for (const u64 address : given.callers) {
    if (address == 0) break;
    const TraceEvent map = origins.seen_from(VirtualAddress{address});
    File* const file = file_of(map);
    for (const symbols::Frame& frame :
         file != nullptr ? file->symbols->frames_at(map.offset) : std::vector<symbols::Frame>(1)) {
      const SourcePlace place{map.name, frame.function, frame.file, frame.line};
      if (worth_of(place) <= best_worth) continue;
      best_worth = worth_of(place);
      best.place = place;
      best.offset = map.name.empty() ? address : map.offset;
    }
  }
  return best;
}

/// Calls on one line are one owner, however often the compiler has copied them.
u32 SymbolFinder::number(DataOwner owner) {
  const SourcePlace& place = owner.place;
  const auto [known, is_new] = numbers_.try_emplace(
      {owner.kind, owner.name, place.object, place.function, place.file, place.line != 0 ? place.line : owner.offset},
      static_cast<u32>(numbers_.size()));
  owner.number = known->second;
  if (is_new) news().owners.push_back(std::move(owner));
  return known->second;
}

NewSymbols& SymbolFinder::news() {
  if (!news_) news_ = std::make_shared<NewSymbols>();
  return *news_;
}

}  // namespace mmusim::record
