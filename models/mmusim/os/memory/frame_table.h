// Which frames are free, and which page each of the others holds. It grows only as frames come into use.
#pragma once

#include <mmusim/base/extent_allocator.h>
#include <mmusim/base/random.h>
#include <mmusim/base/stats.h>
#include <mmusim/os/memory/buddy_allocator.h>
#include <mmusim/os/memory/page.h>

namespace mmusim {

class FrameTable {
 public:
  FrameTable(const MemoryLayout& layout, const OsConfig& config, Stats& stats);

  u64 total() const { return total_; }
  u64 free() const { return (buddy_ ? buddy_->free_frames() : fast_.free_units()) + slow_.free_units(); }
  bool is_fast(PhysicalAddress frame) const { return frame < slow_base_; }
  /// Gives `page` a free frame: the one named, or else the lowest or a random one.
  void assign(Page& page, std::optional<PhysicalAddress> frame = {});
  /// An aligned run of free frames, for `place` to give out.
  std::optional<PhysicalAddress> take_run(u64 frames);
  std::optional<PhysicalAddress> take_from_tier(bool fast, u64 frames = 1);
  void place(Page& page, PhysicalAddress frame);
  void release(Page& page);

  /// With several nodes: gives the one to take frames from. When it has none, the next ones are tried.
  void choose_nodes_by(const Topology& topology, std::function<unsigned()> choose) {
    node_bytes_ = topology.frame_bytes_per_node;
    choose_node_ = std::move(choose);
  }

  /// Until `end_holding`, frames that are released do not become free. The caller must then `give_back` each.
  void start_holding() { held_.emplace(); }
  std::vector<PhysicalAddress> end_holding() { return *std::exchange(held_, std::nullopt); }
  bool is_holding() const { return held_.has_value(); }
  void give_back(PhysicalAddress frame);

  // With the buddy allocator.
  /// Null without it.
  detail::BuddyAllocator* buddy() { return buddy_ ? &*buddy_ : nullptr; }
  /// Frames that others held at the start, by number, and whether each can be moved.
  std::map<u64, bool>& strays() { return strays_; }
  /// Leaves the page's old frame taken.
  void move(Page& page, PhysicalAddress frame);

  // For segments, which have only the fast tier.
  bool is_free(PhysicalAddress frame) const { return fast_.hole_at(number_of(frame)).has_value(); }
  PhysicalAddress start_of_hole(PhysicalAddress frame) const { return address_of(*fast_.hole_at(number_of(frame))); }
  std::size_t holes() const { return fast_.holes(); }
  /// Where a run would go if `spare` were free too. It takes nothing.
  std::optional<PhysicalAddress> find_hole(u64 frames, SegmentPlacement placement,
                                           const std::vector<PhysicalAddress>& spare);

  /// Null if the frame is free.
  Page* page_at(PhysicalAddress address) const {
    const u64 index = (address - base_) >> page_size_.shift();
    if (index / group_frames >= groups_.size() || !groups_[index / group_frames]) return nullptr;
    const auto& chunk = (*groups_[index / group_frames])[index % group_frames / chunk_frames];
    return chunk ? (*chunk)[index % chunk_frames] : nullptr;
  }

 private:
  // Chunks are small, since frames may be scattered. They are in groups, since nodes and tiers start far apart.
  static constexpr std::size_t chunk_frames = 64;
  static constexpr std::size_t group_frames = 512 * chunk_frames;
  using Chunk = std::array<Page*, chunk_frames>;
  using Group = std::array<std::unique_ptr<Chunk>, group_frames / chunk_frames>;

  u64 number_of(PhysicalAddress frame) const { return frame.value >> page_size_.shift(); }
  PhysicalAddress address_of(u64 number) const { return PhysicalAddress{number << page_size_.shift()}; }
  Page*& entry(PhysicalAddress frame);
  std::optional<u64> take_from_node(u64 frames);
  void fragment(const OsConfig& config);

  PageSize page_size_;
  PhysicalAddress base_;
  u64 total_;
  PhysicalAddress slow_base_;
  // The free frames of each tier.
  ExtentAllocator fast_;
  ExtentAllocator slow_;
  std::optional<detail::BuddyAllocator> buddy_;  ///< In place of the fast one.
  std::map<u64, bool> strays_;
  std::vector<std::unique_ptr<Group>> groups_;
  std::optional<Random> scatter_;
  std::function<unsigned()> choose_node_;
  u64 node_bytes_ = 0;
  std::optional<std::vector<PhysicalAddress>> held_;
  u64& peak_;
};

}  // namespace mmusim
