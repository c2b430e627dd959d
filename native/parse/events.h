// Decides which lines start events, and when those happened (docs/events.md).
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "format/head.h"
#include "parse/stamp.h"

namespace clp {

/// An event that has reached either size takes no more lines.
inline constexpr uint32_t kMaxEventLines = 1000;
inline constexpr uint64_t kMaxEventBytes = uint64_t{1} << 20;
/// Only a timestamp whose clock begins this early in its line can be the event's.
inline constexpr size_t kStampReach = 256;
/// How much of a source's start `probeSource` reads.
inline constexpr size_t kProbeBytes = size_t{64} << 10;

/// What the start of a source says about all of its lines.
struct SourceProfile {
  /// Its dates stand after other text, as in "INFO [main] 2024-…".
  bool inner_stamps = false;
  /// The blank-separated field that holds an epoch, or -1.
  int32_t epoch_field = -1;
  /// A date without a year is the latest that is not after this one.
  CivilDate latest{1970, 1, 1};

  int yearOf(const Stamp& stamp) const {
    if (stamp.year >= 0) return stamp.year;
    const bool later = stamp.month * 32U + stamp.day > latest.month * 32 + latest.day;
    int year = latest.year - (later ? 1 : 0);
    while (stamp.month == 2 && stamp.day == 29 && !exists({year, 2, 29})) --year;
    return year;
  }

  /// Nanoseconds since 1970, if the stamp has a date and that date exists.
  std::optional<int64_t> timeOf(const Stamp& stamp) const {
    const std::optional<int64_t> seconds =
        stamp.dated ? stamp.seconds(yearOf(stamp)) : std::nullopt;
    return seconds ? std::optional(*seconds * kNanosPerSecond + stamp.nanoseconds()) : std::nullopt;
  }
};

/// `modified` is the source's mtime, in seconds.
SourceProfile probeSource(std::string_view start, int64_t modified);

/// What a line without a timestamp inherits. It is all that one block passes to the next.
struct EventState {
  /// Such a line continues the last event.
  bool open = false;
  std::optional<int64_t> time;
  Level level = Level::kUnknown;
};

enum class LineRole : uint8_t {
  kContinues,
  /// It starts an event because the last one is full, and keeps that one's time and level.
  kOverflows,
  kStarts,
  /// It starts an event, and has the outline of a JSON object.
  kStartsRecord,
};

class EventSplitter {
 public:
  /// The first line always starts an event.
  EventSplitter(const SourceProfile& profile, const EventState& state)
      : profile_(profile), state_(state) {}

  /// `line` is without its newline, and `stamp` is what `readFirstStamp` finds in it, or null.
  LineRole take(std::string_view line, const Stamp* stamp);
  LineRole take(std::string_view line);

  /// The current event takes no more lines.
  bool full() const { return lines_ >= kMaxEventLines || bytes_ >= kMaxEventBytes; }

  /// The level is the caller's to set after each `kStarts`, since it can cache it by template.
  EventState& state() { return state_; }

 private:
  const SourceProfile& profile_;
  EventState state_;
  uint32_t lines_ = kMaxEventLines;
  uint64_t bytes_ = 0;
  bool after_record_ = false;
};

struct Cut {
  size_t offset = 0;
  /// The state before the line at `offset`.
  EventState state;
  /// The start of a later record in the middle of a line, or 0: the place to cut a line that is too
  /// long.
  size_t within_line = 0;
};

/// Finds the last place in `text` where an event is sure to start, whatever follows the text. The
/// offset is 0 if there is no other.
Cut findLastCut(std::string_view text, const SourceProfile& profile, const EventState& state);

}  // namespace clp
