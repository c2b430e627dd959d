#include "parse/time_slots.h"

#include <algorithm>

namespace clp {

uint32_t TimeSlots::add(const TimeFormat& format) {
  const auto index = static_cast<uint32_t>(std::ranges::find(formats_, format) - formats_.begin());
  if (index == formats_.size()) formats_.push_back(format);
  return index;
}

TimeSlots::Known* TimeSlots::formatFor(std::string_view line, const Stamp& stamp) {
  const FormatKey key = formatKeyOf(line, stamp);
  for (auto at = known_.rbegin(); at != known_.rend(); ++at) {
    if (at->key == key) return &*at;
  }
  if (formats_.size() + 2 > kMaxTimeFormats) return nullptr;
  TimeFormat format = formatOf(line, stamp);
  const size_t formats_before = formats_.size();
  known_.push_back({key, add(format)});
  // Go and PostgreSQL drop a fraction's trailing zeros. Eight or five digits give that away, and
  // all lengths of that format then share one column, until a trailing zero shows up. That makes
  // Docker's logs 6% smaller.
  if ((stamp.digits == 8 || stamp.digits == 5) && stamp.fraction % 10 != 0) {
    format.digits = stamp.digits + 1;
    format.trimmed = true;
    add(format);
  }
  for (size_t i = formats_before; i < formats_.size(); ++i) zoned_[i] = stamp.zoned;
  for (Known& known : known_) {
    TimeFormat wanted = formats_[known.format];
    if (wanted.digits == 0) continue;
    wanted.digits = wanted.digits > 6 ? 9 : 6;
    wanted.trimmed = true;
    if (std::ranges::find(formats_, wanted) != formats_.end()) known.trimmed = add(wanted);
  }
  return &known_.back();
}

bool TimeSlots::find(std::string_view line, const Stamp& stamp, int year, TimeSlot& slot) {
  const std::optional<int64_t> seconds = stamp.seconds(year);
  const Known* known = seconds && stamp.canonical() ? formatFor(line, stamp) : nullptr;
  if (known == nullptr) return false;
  const uint64_t ticks = asUnsigned(*seconds) * kPowersOfTen[stamp.digits] + stamp.fraction;
  slot = {{SlotType::kTime, known->format}, ticks};
  if (known->trimmed != kNone) {
    const unsigned missing = formats_[known->trimmed].digits - stamp.digits;
    bool& trimming = trimming_[known->trimmed];
    trimming = stamp.fraction % 10 != 0 && (trimming || missing == 1);
    if (trimming) slot = {{SlotType::kTime, known->trimmed}, ticks * kPowersOfTen[missing]};
  }
  return true;
}

}  // namespace clp
