// What holds for all the lines of a source: the user's rules, and what its start has shown.
#pragma once

#include <memory>
#include <optional>

#include "parse/schema/schema.h"
#include "parse/stamp.h"
#include "parse/strftime.h"
#include "parse/wrapper.h"
#include "parse/zone.h"

namespace clp {

/// Only a timestamp whose clock begins this early in its line can be the event's.
inline constexpr size_t kStampReach = 256;

/// Immutable, so threads may share it.
struct SourceRules {
  /// That of a time that names none. Without it, UTC.
  std::optional<Zone> zone;
  /// That of a source's first date, if the text has none.
  std::optional<int> year;
  std::optional<Strftime> format;
  std::optional<LineStart> event_start;
  std::shared_ptr<const Schema> schema;
  /// The names of the schema's variables are fields, so that blocks have to hold it.
  bool schema_names_fields = true;

  bool startEvents() const { return event_start || (schema && schema->hasHeaders()); }
};

/// The last time in a source. A given year, and an hour that the zone repeats, follow from it.
struct RecentTime {
  int64_t seconds;
  int year;
};

struct SourceProfile {
  /// Null if the user gave none.
  std::shared_ptr<const SourceRules> rules;
  /// The user's format, or one of `otherFormats`. It is tried before the usual forms.
  const Strftime* format = nullptr;
  /// Its dates stand after other text, as in "INFO [main] 2024-…".
  bool inner_stamps = false;
  /// The blank-separated field that holds an epoch, or -1.
  int32_t epoch_field = -1;
  DateOrder order = DateOrder::kMonthFirst;
  /// Its lines have not settled `order`.
  bool order_guessed = false;
  Wrapper wrapper = Wrapper::kNone;
  /// Unless a year is given, a date without one is the latest that is not after this.
  CivilDate latest{1970, 1, 1};

  /// Whether a time can depend on those before it.
  bool sequential() const { return rules && (rules->year || rules->zone); }

  /// The stamp's year as far as `latest` tells it.
  int yearOf(const Stamp& stamp) const {
    if (stamp.year >= 0) return stamp.year;
    const bool later = stamp.month * 32U + stamp.day > latest.month * 32 + latest.day;
    int year = latest.year - (later ? 1 : 0);
    while (stamp.month == 2 && stamp.day == 29 && !exists({year, 2, 29})) --year;
    return year;
  }

  /// Nanoseconds since 1970, if the stamp has a date and that date exists.
  std::optional<int64_t> timeOf(const Stamp& stamp, std::optional<RecentTime>& recent) const {
    if (!stamp.dated) return {};
    const std::optional<int64_t> seconds =
        sequential() ? followOn(stamp, recent) : stamp.seconds(yearOf(stamp));
    return seconds ? std::optional(*seconds * kNanosPerSecond + stamp.nanoseconds()) : std::nullopt;
  }

 private:
  std::optional<int64_t> followOn(const Stamp& stamp, std::optional<RecentTime>& recent) const;
};

/// Forms that `readStamp` does not know, because they have no "hh:mm:ss" or spell out their month.
std::span<const Strftime> otherFormats();

/// A time as it is written: a stamp, or else an epoch, or neither.
struct WrittenTime {
  const Stamp* stamp = nullptr;
  std::optional<int64_t> epoch = {};

  std::optional<int64_t> read(const SourceProfile& profile,
                              std::optional<RecentTime>& recent) const {
    return stamp != nullptr ? profile.timeOf(*stamp, recent) : epoch;
  }
};

/// The time that `text` begins with, as the value of a field does. `stamp` is for the result.
WrittenTime timeInValue(std::string_view text, const SourceProfile& profile, Stamp& stamp);

/// What `clp info` says of a source's times.
struct TimeForm {
  /// In strftime's notation, or "epoch".
  std::string format;
  /// The year that was taken, if the text has none.
  std::optional<int> year;
  /// The order of the day and the month is a guess.
  bool order_guessed = false;
};

/// `text` is what `time` was found in, and `nanoseconds` is how it was read.
TimeForm describeTime(std::string_view text, WrittenTime time, int64_t nanoseconds,
                      const SourceProfile& profile);

}  // namespace clp
