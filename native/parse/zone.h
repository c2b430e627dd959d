// A time zone, as the offsets that it has had. lib/zone.ts lists them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "format/civil_time.h"

namespace clp {

struct Zone {
  /// The instants at which the offset changes, in ascending seconds.
  std::vector<int64_t> changes;
  /// Seconds east of UTC: before the first change, and then after each.
  std::vector<int32_t> offsets{0};

  int32_t offsetAt(int64_t instant) const {
    return offsets[static_cast<size_t>(std::ranges::upper_bound(changes, instant) -
                                       changes.begin())];
  }

  /// The instant at which clocks showed `local`. If they showed it twice, it is the first, unless
  /// that lies well before `previous`. If they skipped it, it is read as before the change.
  int64_t instantOf(int64_t local, std::optional<int64_t> previous) const {
    const int32_t before = offsetAt(local - kSecondsPerDay);
    const int32_t after = offsetAt(local + kSecondsPerDay);
    const int64_t first = local - before;
    const int64_t second = local - after;
    if (before == after || offsetAt(second) != after) return first;
    if (offsetAt(first) != before) return second;
    // Threads write a little out of order, which is no sign of the second pass.
    constexpr int64_t kDisorder = 60;
    return previous && first < *previous - kDisorder ? second : first;
  }
};

}  // namespace clp
