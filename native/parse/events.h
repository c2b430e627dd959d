// Decides which lines start events, and when those happened (docs/events.md).
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "format/head.h"
#include "parse/headers.h"

namespace clp {

/// An event that has reached either size takes no more lines.
inline constexpr uint32_t kMaxEventLines = 1000;
inline constexpr uint64_t kMaxEventBytes = uint64_t{1} << 20;

/// What a line inherits from those before it. It is all that one block passes to the next.
struct EventState {
  /// A line without a timestamp continues the last event.
  bool open = false;
  std::optional<int64_t> time;
  Level level = Level::kUnknown;
  std::optional<RecentTime> recent;

  /// After a record, which no line continues.
  void close() { *this = {false, {}, Level::kUnknown, recent}; }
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
      : profile_(profile), headers_(profile), state_(state) {}

  /// `line` is without its newline, and `stamp` is what `readFirstStamp` finds in it, or null.
  LineRole take(std::string_view line, const Stamp* stamp);
  LineRole take(std::string_view line);

  /// The size of the first row of `text`: up to a newline, or through a carriage return after which
  /// an event starts, as when a terminal's progress bar gives way to a message.
  size_t rowSize(std::string_view text);

  /// The current event takes no more lines.
  bool full() const { return lines_ >= kMaxEventLines || bytes_ >= kMaxEventBytes; }

  /// The level is the caller's to set after each `kStarts`, since it can cache it by template.
  EventState& state() { return state_; }

 private:
  const SourceProfile& profile_;
  HeaderReader headers_;
  EventState state_;
  uint32_t lines_ = kMaxEventLines;
  uint64_t bytes_ = 0;
  bool after_record_ = false;
};

}  // namespace clp
