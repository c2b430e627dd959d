// The proleptic Gregorian calendar, on days and seconds since 1970.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

namespace clp {

inline constexpr int64_t kNanosPerSecond = 1'000'000'000;
inline constexpr int64_t kSecondsPerDay = 86'400;
/// Whole seconds that still fit in int64 nanoseconds, with any fraction: the years 1677 to 2262.
inline constexpr int64_t kMaxSeconds = 9'223'372'035;

inline constexpr std::array<std::string_view, 12> kMonthNames = {
    "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
inline constexpr std::array<std::string_view, 7> kWeekdayNames = {"Sun", "Mon", "Tue", "Wed",
                                                                  "Thu", "Fri", "Sat"};

struct CivilDate {
  int year;
  unsigned month;
  unsigned day;
};

inline int64_t floorDivide(int64_t value, int64_t divisor) {
  return value / divisor - (value % divisor < 0 ? 1 : 0);
}

inline std::chrono::year_month_day toChrono(CivilDate date) {
  return {std::chrono::year(date.year), std::chrono::month(date.month), std::chrono::day(date.day)};
}

inline bool exists(CivilDate date) { return toChrono(date).ok(); }

inline int64_t daysOf(CivilDate date) {
  return std::chrono::sys_days(toChrono(date)).time_since_epoch().count();
}

/// The same for a date of the years 0 to 9999 that may not exist. It is quicker than the two calls.
inline std::optional<int64_t> daysIfExists(CivilDate date) {
  // Counted from March, so that a leap day comes last.
  constexpr std::array<uint16_t, 13> kDaysBefore = {0,   306, 337, 0,   31,  61, 92,
                                                    122, 153, 184, 214, 245, 275};
  constexpr int64_t kDaysTo1970 = 719'468 + 146'097;
  if (date.month - 1 >= 12 || (date.day - 1 >= 28 && !exists(date))) return {};
  const auto year = static_cast<uint32_t>(date.year + 400 - (date.month <= 2 ? 1 : 0));
  return int64_t{year * 365 + year / 4 - year / 100 + year / 400 + kDaysBefore[date.month] +
                 date.day - 1} -
         kDaysTo1970;
}

/// `days` must lie within about 30,000 years of 1970.
inline CivilDate dateOf(int64_t days) {
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(days))};
  return {static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
          static_cast<unsigned>(date.day())};
}

/// An index into `kWeekdayNames`.
inline unsigned weekdayOf(int64_t days) {
  return static_cast<unsigned>(days + 4 - floorDivide(days + 4, 7) * 7);
}

}  // namespace clp
