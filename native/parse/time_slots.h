// Turns the timestamps of a block into slot values, and collects the formats that print them.
#pragma once

#include <optional>
#include <vector>

#include "parse/skeleton.h"
#include "parse/stamp.h"

namespace clp {

struct TimeSlot {
  SlotKind kind;
  uint64_t ticks;
};

class TimeSlots {
 public:
  const std::vector<TimeFormat>& formats() const { return formats_; }
  /// Whether the format names its zone. The values of one that does not are local times.
  bool zoned(size_t format) const { return zoned_[format]; }

  /// False if printing would not give the stamp's text back, or the block has too many formats. A
  /// date without a year prints the same in any, so `year` only serves to keep values close.
  bool find(std::string_view line, const Stamp& stamp, int year, TimeSlot& slot);

 private:
  struct Known {
    FormatKey key;
    uint32_t format = 0;
    /// The format with a longer, trimmed fraction that may stand in for it.
    uint32_t trimmed = kNone;
  };

  Known* formatFor(std::string_view line, const Stamp& stamp);
  uint32_t add(const TimeFormat& format);

  std::vector<TimeFormat> formats_;
  std::vector<Known> known_;
  /// For each trimmed format, whether the latest stamps fit it.
  std::array<bool, kMaxTimeFormats> trimming_{};
  std::array<bool, kMaxTimeFormats> zoned_{};
};

}  // namespace clp
