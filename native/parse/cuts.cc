#include "parse/cuts.h"

#include "parse/level.h"
#include "parse/records.h"

namespace clp {
namespace {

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
  HeaderReader headers(profile);
  while (end > 0) {
    const size_t from = end > kStep ? startOfLineBefore(text, end - kStep + 1) : 0;
    size_t found = 0;
    for (size_t at = from; at < end;) {
      const std::string_view line = lineAt(text, at);
      if (hasRecordOutline(line) || headers.read(line)) found = at;
      at += line.size() + 1;
    }
    if (found != 0) return found;
    end = from;
  }
  return 0;
}

/// Passes the spread records from `at` to the end of a line, and moves `cut` up to the last start
/// of one. Returns where they end, or npos if more text is needed to tell.
size_t passSpreadRecords(std::string_view text, size_t at, const EventState& state, Cut& cut) {
  do {
    const SpreadRecord record = findSpreadRecord(text.substr(at));
    if (record.outcome == JsonOutcome::kInvalid) return at;
    if (at != 0 && text[at - 1] != '\n') {
      cut.within_line = at;
    } else if (record.outcome == JsonOutcome::kValid) {
      cut = {at, state, 0};
    }
    if (record.outcome == JsonOutcome::kCutShort) return std::string_view::npos;
    at += record.size;
  } while (text[at - 1] != '\n');
  return at;
}

/// The last line end of a container's log at which no piece waits for the next.
size_t findWholeLines(std::string_view text, size_t end, Wrapper wrapper) {
  for (size_t reach = size_t{1} << 20;; reach *= 4) {
    const size_t from = end > reach ? startOfLineBefore(text, end - reach + 1) : 0;
    PieceTracker pieces;
    size_t found = 0;
    for (size_t at = from; at < end;) {
      const std::string_view line = lineAt(text, at);
      pieces.take(readWrapped(wrapper, line));
      at += line.size() + 1;
      if (!pieces.waits()) found = at;
    }
    if (found != 0 || from == 0) return found;
  }
}

}  // namespace

Cut findLastCut(std::string_view text, const SourceProfile& profile, const EventState& state) {
  const size_t end = text.rfind('\n') + 1;
  if (profile.wrapper != Wrapper::kNone)
    return {findWholeLines(text, end, profile.wrapper), {}, end};
  EventSplitter splitter(profile, state);
  Cut cut{0, state, 0};
  const size_t last_header = findHeaderBefore(text, end, profile);
  size_t at = profile.sequential() ? 0 : last_header;
  const bool has_returns = text.find('\r', at) != std::string_view::npos;
  while (at < text.size()) {
    const std::string_view line =
        has_returns ? text.substr(at, splitter.rowSize(text.substr(at))) : lineAt(text, at);
    if (mayOpenSpreadRecord(line, splitter.state().open)) {
      EventState closed = splitter.state();
      closed.close();
      const size_t after = passSpreadRecords(text, at, closed, cut);
      if (after == std::string_view::npos) return cut;
      if (after != at) {
        splitter.state() = closed;
        at = after;
        continue;
      }
    }
    if (at + line.size() == text.size()) break;
    const bool line_start = at == 0 || text[at - 1] == '\n';
    const LineRole role = splitter.take(line);
    EventState& now = splitter.state();
    if (role == LineRole::kStarts && now.open && at >= last_header)
      now.level = levelOfLine(line).level;
    if (role != LineRole::kContinues && line_start) cut = {at, now, 0};
    if (role != LineRole::kContinues && !line_start) cut.within_line = at;
    at += line.size();
    if (text[at] != '\n') continue;
    ++at;
    if ((!now.open && role != LineRole::kStartsRecord) || splitter.full()) cut = {at, now, 0};
  }
  return cut;
}

}  // namespace clp
