#include "parse/events.h"

#include <algorithm>
#include <array>

#include "parse/characters.h"
#include "parse/epoch.h"
#include "parse/level.h"
#include "parse/records.h"

namespace clp {
namespace {

constexpr size_t kEpochFields = 8;

/// Whether the text before a timestamp is only decoration: brackets, colours, syslog's priority, a
/// level, or a key such as "time=".
bool isDecoration(std::string_view prefix) {
  prefix = withoutByteOrderMark(prefix);
  const char* at = prefix.data();
  const char* const end = at + prefix.size();
  if (at < end && isBlank(*at)) return false;
  if (at < end && *at == '<') at = std::find_if_not(at, end, [](char c) { return !isLetter(c); });
  while (at < end) {
    const char* next = skipColourCode(at, end);
    if (next == at && isAlnum(*at)) {
      next = std::find_if_not(at, end, isAlnum);
      const std::string_view word(at, next);
      const bool key =
          word == "time" || word == "ts" || word == "t" || word == "timestamp" || word == "level";
      if (!key && levelOfWord(word) == Level::kUnknown) return false;
    }
    at = std::max(next, at + 1);
  }
  return true;
}

bool leads(std::string_view line, const Stamp& stamp) {
  if (stamp.begin == 0) return true;
  if (stamp.common_log && line[stamp.begin - 1] == '[') return !isBlank(line[0]);
  return (stamp.begin == 1 && line[0] == '[') || isDecoration(line.substr(0, stamp.begin));
}

bool isInnerStamp(std::string_view line, const Stamp* stamp) {
  return stamp != nullptr && stamp->dated && !isBlank(line[0]);
}

std::optional<int64_t> epochInField(std::string_view line, size_t field) {
  line = withoutByteOrderMark(line);
  if (line.empty() || isBlank(line[0])) return {};
  const char* at = line.data();
  const char* const end = at + std::min(line.size(), kStampReach);
  for (; field > 0; --field) at = std::find_if_not(std::find_if(at, end, isBlank), end, isBlank);
  // Pass a bracket, or a key such as "ts=".
  const char* value = std::find_if_not(at, end, isLetter);
  if (value < end && (*value == '=' || (value == at && *value == '['))) at = value + 1;
  return epochOfText({at, end});
}

/// What a line does to the state on its own: nothing if it has no timestamp and is no record.
LineRole readHeader(std::string_view line, const Stamp* stamp, const SourceProfile& profile,
                    EventState& state) {
  if (hasRecordOutline(line)) {
    state = {};
    return LineRole::kStartsRecord;
  }
  if (stamp != nullptr &&
      (leads(line, *stamp) || (profile.inner_stamps && isInnerStamp(line, stamp)))) {
    state.open = true;
    state.time = profile.timeOf(*stamp);
    return LineRole::kStarts;
  }
  // A name with a space in it, or an empty one, moves the epoch by a field.
  for (const int field : {profile.epoch_field, profile.epoch_field + 1, profile.epoch_field - 1}) {
    if (profile.epoch_field < 0 || (profile.epoch_field == 0 && field != 0)) break;
    if (const auto time = epochInField(line, static_cast<size_t>(field))) {
      state.open = true;
      state.time = time;
      return LineRole::kStarts;
    }
  }
  return LineRole::kContinues;
}

std::string_view lineAt(std::string_view text, size_t start) {
  return text.substr(start, text.find('\n', start) - start);
}

/// The start of the line whose newline is the byte before `end`.
size_t startOfLineBefore(std::string_view text, size_t end) {
  return end < 2 ? 0 : text.rfind('\n', end - 2) + 1;
}

/// The start of the last line before `end` that starts an event by itself, or 0.
size_t findHeaderBefore(std::string_view text, size_t end, const SourceProfile& profile) {
  constexpr size_t kStep = size_t{64} << 10;  // lines are found much faster forwards
  while (end > 0) {
    const size_t from = end > kStep ? startOfLineBefore(text, end - kStep + 1) : 0;
    size_t found = 0;
    for (size_t at = from; at < end;) {
      const std::string_view line = lineAt(text, at);
      Stamp stamp;
      EventState unused;
      const bool stamped = readFirstStamp(line, kStampReach, stamp);
      if (readHeader(line, stamped ? &stamp : nullptr, profile, unused) != LineRole::kContinues) {
        found = at;
      }
      at += line.size() + 1;
    }
    if (found != 0) return found;
    end = from;
  }
  return 0;
}

/// Passes the spread records from `at` to the end of a line, and moves `cut` up to the last start
/// of one. Returns where they end, or npos if more text is needed to tell.
size_t passSpreadRecords(std::string_view text, size_t at, Cut& cut) {
  do {
    const SpreadRecord record = findSpreadRecord(text.substr(at));
    if (record.outcome == JsonOutcome::kInvalid) return at;
    if (at != 0 && text[at - 1] != '\n') {
      cut.within_line = at;
    } else if (record.outcome == JsonOutcome::kValid) {
      cut = {at, {}, 0};
    }
    if (record.outcome == JsonOutcome::kCutShort) return std::string_view::npos;
    at += record.size;
  } while (text[at - 1] != '\n');
  return at;
}

}  // namespace

SourceProfile probeSource(std::string_view start, int64_t modified) {
  constexpr int kLinesRead = 200;
  start = withoutByteOrderMark(start.substr(0, kProbeBytes));
  int lines = 0;
  int leading = 0;
  int inner = 0;
  bool first_has_time = false;
  std::array<int, kEpochFields> epochs{};
  for (size_t at = 0; at < start.size() && lines < kLinesRead;) {
    const std::string_view line = lineAt(start, at);
    at += line.size() + 1;
    if (line.empty() || isSpace(line[0]) || line[0] == '{') continue;
    Stamp stamp;
    const bool stamped = readFirstStamp(line, kStampReach, stamp);
    if (stamped && leads(line, stamp)) {
      ++leading;
    } else if (stamped && stamp.dated) {
      ++inner;
    }
    for (size_t field = 0; field < kEpochFields; ++field) {
      if (epochInField(line, field)) ++epochs[field];
    }
    if (lines++ == 0) first_has_time = inner + epochs[0] > 0;
  }
  // A log that opens with such a line may go on with long stack traces, so it needs fewer.
  const auto usual = [&](int count) {
    return count > leading && count * (first_has_time ? 4 : 2) > lines;
  };
  SourceProfile profile;
  const auto* best = std::ranges::max_element(epochs);
  profile.inner_stamps = usual(inner) && inner >= *best;
  if (!profile.inner_stamps && usual(*best)) {
    profile.epoch_field = static_cast<int32_t>(best - epochs.data());
  }
  // Two days allow for a zone ahead of UTC, and for a clock that is a little off.
  profile.latest = dateOf(std::clamp<int64_t>(modified, 0, kMaxSeconds) / kSecondsPerDay + 2);
  return profile;
}

LineRole EventSplitter::take(std::string_view line, const Stamp* stamp) {
  LineRole role = readHeader(line, stamp, profile_, state_);
  if (role == LineRole::kContinues) {
    // The last element of an array has no comma, and so passes for a record on a line of its own.
    if (!state_.open && !(after_record_ && (line == "]" || line == "]\r"))) {
      role = LineRole::kStarts;
    } else if (full()) {
      role = LineRole::kOverflows;
    }
  }
  after_record_ = role == LineRole::kStartsRecord;
  if (role != LineRole::kContinues) bytes_ = lines_ = 0;
  ++lines_;
  bytes_ += line.size() + 1;
  return role;
}

LineRole EventSplitter::take(std::string_view line) {
  Stamp stamp;
  return take(line, readFirstStamp(line, kStampReach, stamp) ? &stamp : nullptr);
}

Cut findLastCut(std::string_view text, const SourceProfile& profile, const EventState& state) {
  const size_t end = text.rfind('\n') + 1;
  EventSplitter splitter(profile, state);
  Cut cut{0, state, 0};
  size_t at = findHeaderBefore(text, end, profile);
  while (at < text.size()) {
    const std::string_view line = lineAt(text, at);
    if (mayOpenSpreadRecord(line, splitter.state().open)) {
      const size_t after = passSpreadRecords(text, at, cut);
      if (after == std::string_view::npos) return cut;
      if (after != at) {
        splitter.state() = {};
        at = after;
        continue;
      }
    }
    if (at >= end) break;
    const bool line_start = at == 0 || text[at - 1] == '\n';
    const LineRole role = splitter.take(line);
    EventState& now = splitter.state();
    if (role == LineRole::kStarts && now.open) now.level = levelOfLine(line);
    if (role != LineRole::kContinues && line_start) cut = {at, now, 0};
    at += line.size() + 1;
    if ((!now.open && role != LineRole::kStartsRecord) || splitter.full()) cut = {at, now, 0};
  }
  return cut;
}

}  // namespace clp
