#include <mmusim/analysis/address_owners.h>

namespace mmusim {
namespace {

void replace(AddressOwners::Space& space, const AddressOwners::Mapping& mapping) {
  space.mappings.assign(mapping.start.value, mapping.bytes, mapping);
  space.owners.erase(mapping.start.value, mapping.bytes);
}

/// mremap takes its range from one mapping.
void move_mapping(AddressOwners::Space& space, const TraceEvent& call) {
  const AddressOwners::Mapping* const from = space.mappings.find(call.start.value);
  const u32* const held = space.owners.find(call.start.value);
  const bool is_owned = held != nullptr;
  const u32 owner = is_owned ? *held : 0;
  if (from != nullptr) replace(space, {from->name, call.destination(), call.length, from->offset_of(call.start)});
  if (is_owned) space.owners.assign(call.destination().value, call.length, owner);
}

}  // namespace

void AddressOwners::follow(ProcessId process, const TraceEvent& call) {
  switch (call.kind) {
    case TraceEventKind::map: replace(own(process), {call.name, call.start, call.length, call.offset}); break;
    case TraceEventKind::move: move_mapping(own(process), call); break;
    case TraceEventKind::unmap: own(process).owners.erase(call.start.value, call.length); break;
    case TraceEventKind::fork: spaces_[call.child] = spaces_[process]; break;
    case TraceEventKind::exec:
    case TraceEventKind::exit: spaces_.erase(process); break;
    default: break;
  }
}

const AddressOwners::Space& AddressOwners::of(ProcessId process) const {
  static const Space nothing;
  const auto found = spaces_.find(process);
  return found != spaces_.end() && found->second ? *found->second : nothing;
}

AddressOwners::Space& AddressOwners::own(ProcessId process) {
  std::shared_ptr<Space>& space = spaces_[process];
  if (space.use_count() != 1) space = std::make_shared<Space>(of(process));
  return *space;
}

}  // namespace mmusim
