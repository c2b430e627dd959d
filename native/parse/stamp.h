// Recognises a timestamp around its clock: the date is read backwards from the hour, and the
// fraction and zone forwards from the second.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "format/time_format.h"

namespace clp {

/// How to read a date of three numbers, such as 03/04/05, that does not begin with its full year.
enum class DateOrder : uint8_t { kMonthFirst, kDayFirst, kYearFirst };

class Strftime;

/// Text that is shaped like a timestamp. Its fields may be out of range. Offsets are in the line.
struct Stamp {
  uint32_t begin = 0;
  /// Where the part that `formatOf` describes begins: after klog's level, or a wrong weekday.
  uint32_t printable_begin = 0;
  /// Where the text after the fraction begins, and where its AM or PM and its year do, if any.
  uint32_t suffix_begin = 0;
  uint32_t suffix_half = 0;
  uint32_t suffix_year = 0;
  uint32_t end = 0;
  /// -1 if the text has none.
  int32_t year = -1;
  uint32_t fraction = 0;
  /// Seconds east of UTC.
  int32_t offset = 0;
  uint8_t month = 1;
  uint8_t day = 1;
  uint8_t hour = 0;
  uint8_t minute = 0;
  uint8_t second = 0;
  uint8_t digits = 0;
  /// How the date is written, and what parts it from the clock (parse/date_layouts.h).
  uint8_t layout = 0;
  uint8_t gap = 0;
  /// The order in which the date was read, if it is `ambiguous`.
  DateOrder order = DateOrder::kMonthFirst;
  char separator = '.';
  /// The `TimeFormat` field that prints the hour.
  char hour_field = 'H';
  bool dated = false;
  bool zoned = false;
  /// It names no one zone, but says that daylight saving is off.
  bool standard_time = false;
  bool has_weekday = false;
  /// The date's layout leaves the order of its numbers open.
  bool ambiguous = false;
  /// No `TimeFormat` prints it.
  bool irregular = false;
  /// Apache's and nginx's access-log form, which follows the client's address.
  bool common_log = false;
  /// What read it, if `readStamp` did not. Then only `begin`, `end` and the time are set.
  const Strftime* strftime = nullptr;

  /// Seconds since 1970, taking the year from `assumed_year` if the text has none. Second 60 and
  /// 24:00:00 roll over. Empty if there is no such time, or int64 nanoseconds cannot hold it.
  std::optional<int64_t> seconds(int assumed_year) const {
    const bool midnight = hour == 24 && minute == 0 && second == 0;
    const std::optional<int64_t> days = daysIfExists({year < 0 ? assumed_year : year, month, day});
    if (!days || (hour > 23 && !midnight) || minute > 59 || second > 60) return {};
    const int64_t result = *days * kSecondsPerDay + (hour * 3600 + minute * 60 + second - offset);
    if (result < -kMaxSeconds || result > kMaxSeconds) return {};
    return result;
  }

  /// Whether printing a valid time gives this text back.
  bool canonical() const { return hour < 24 && second < 60 && !irregular; }
  uint32_t nanoseconds() const {
    return fraction * static_cast<uint32_t>(kPowersOfTen[9 - digits]);
  }
};

/// Reads the timestamp whose first colon is at `line[colon]`. Returns false if there is none.
/// An ambiguous date is read in `order`, unless only the other of day and month first can be right.
bool readStamp(std::string_view line, size_t colon, DateOrder order, Stamp& stamp);

/// Reads the first timestamp whose first colon lies before `limit`.
bool readFirstStamp(std::string_view line, size_t limit, DateOrder order, Stamp& stamp);

/// These read a part of a timestamp at `at`, and return where it ends, or `at` if there is none.
size_t readFraction(std::string_view line, size_t at, Stamp& stamp);
size_t readHalf(std::string_view line, size_t at, Stamp& stamp);
size_t readZone(std::string_view line, size_t at, Stamp& stamp);

/// Equal keys mean equal formats. Cheap to make, unlike the format.
struct FormatKey {
  uint64_t shape = 0;
  uint64_t suffix = 0;
  uint64_t more_suffix = 0;

  bool operator==(const FormatKey&) const = default;
};

/// `line` must be followed by `kPadding` readable bytes.
FormatKey formatKeyOf(std::string_view line, const Stamp& stamp);

/// The format that prints the line from `printable_begin` to `end`.
TimeFormat formatOf(std::string_view line, const Stamp& stamp);

}  // namespace clp
