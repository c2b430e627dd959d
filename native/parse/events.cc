#include "parse/events.h"

#include <algorithm>

#include "parse/records.h"

namespace clp {
namespace {

/// Whether a terminal would show nothing of the text.
bool isInvisible(std::string_view text) {
  const char* const end = text.data() + text.size();
  for (const char* at = text.data(); at < end;) {
    const char* next = *at == '\r' ? at + 1 : skipColourCode(at, end);
    if (next == std::exchange(at, next)) return false;
  }
  return true;
}

}  // namespace

LineRole EventSplitter::take(std::string_view line, const Stamp* stamp) {
  LineRole role = LineRole::kStarts;
  if (hasRecordOutline(line)) {
    role = LineRole::kStartsRecord;
    state_.close();
  } else if (const std::optional<WrittenTime> header = headers_.read(line, stamp)) {
    state_.open = true;
    state_.time = header->read(profile_, state_.recent);
  } else if (state_.open || (after_record_ && (line == "]" || line == "]\r"))) {
    // The last element of an array has no comma, and so passes for a record on a line of its own.
    role = full() ? LineRole::kOverflows : LineRole::kContinues;
  }
  after_record_ = role == LineRole::kStartsRecord;
  if (role != LineRole::kContinues) bytes_ = lines_ = 0;
  ++lines_;
  bytes_ += line.size() + 1;
  return role;
}

LineRole EventSplitter::take(std::string_view line) {
  Stamp stamp;
  return take(line, readFirstStamp(line, kStampReach, profile_.order, stamp) ? &stamp : nullptr);
}

size_t EventSplitter::rowSize(std::string_view text) {
  if (profile_.wrapper != Wrapper::kNone) return std::min(text.find('\n'), text.size());
  size_t end = findLineEnd(text, 0);
  bool shown = false;
  for (size_t begin = 0; end < text.size() && text[end] == '\r';) {
    shown = shown || !isInvisible(text.substr(begin, end - begin));
    begin = end + 1;
    end = findLineEnd(text, begin);
    const std::string_view next = text.substr(begin, end - begin);
    if (!shown || next.empty()) continue;
    if (hasRecordOutline(next) && hasRecordOutline(text.substr(0, begin))) return begin;
    const std::optional<WrittenTime> header = headers_.read(next);
    // A bare clock is more likely a part of the progress bar.
    if (header && (header->stamp == nullptr || header->stamp->dated)) return begin;
  }
  return end;
}

}  // namespace clp
