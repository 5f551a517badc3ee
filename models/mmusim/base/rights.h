// What `permits` says of one access, for every page at once.
#pragma once

#include <mmusim/base/translation.h>

#include <array>

namespace mmusim {

class Rights {
 public:
  /// To use any page.
  constexpr Rights() = default;

  constexpr Rights(const Access& access, PermissionControls controls) : pages_(0) {
    for (unsigned flags = 0; flags < settings; ++flags) {
      if (permits(static_cast<PageFlags>(flags), access, controls)) pages_ |= 1U << flags;
    }
  }

  constexpr bool permit(PageFlags flags) const { return (pages_ >> (raw(flags) % settings) & 1) != 0; }
  constexpr bool are_checked() const { return pages_ != Rights().pages_; }

 private:
  static constexpr unsigned settings = 16;  ///< Of R, W, X and U.

  unsigned pages_ = ~0U;  ///< A bit for each setting.
};

/// Those of every access, under one setting of the controls.
class RightsByAccess {
 public:
  constexpr explicit RightsByAccess(PermissionControls controls = {}) {
    for (const AccessKind kind : {AccessKind::fetch, AccessKind::load, AccessKind::store}) {
      for (const Privilege privilege : {Privilege::user, Privilege::supervisor})
        rights_[raw(kind)][raw(privilege)] = Rights({{}, kind, privilege}, controls);
    }
  }

  constexpr Rights of(const Access& access) const { return rights_[raw(access.kind)][raw(access.privilege)]; }

 private:
  std::array<std::array<Rights, 2>, 3> rights_{};
};

/// With none of the controls set.
inline constexpr RightsByAccess plain_rights;

}  // namespace mmusim
