// Finds JSON records that are not simply one to a line: those that are printed over several lines,
// and the elements of a top-level array.
#pragma once

#include <string_view>

#include "parse/json_scanner.h"

namespace clp {

/// Such a record, if it is longer, is text.
inline constexpr size_t kMaxSpreadRecordBytes = size_t{4} << 20;
inline constexpr size_t kMaxSpreadRecordLines = size_t{1} << 18;

/// Whether a line opens and closes an object, whatever lies between.
bool hasRecordOutline(std::string_view line);

/// A quick test of whether `findSpreadRecord` should be tried at this line. Within an event, where
/// indented text continues it, a record has to begin in the first column.
inline bool mayOpenSpreadRecord(std::string_view line, bool within_event) {
  line = withoutByteOrderMark(line);
  size_t at = 0;
  while (!within_event && at < line.size() && isBlank(line[at])) ++at;
  if (at == line.size() || (line[at] != '{' && line[at] != '[' && line[at] != ',')) return false;
  if (line[at] == '{') return !hasRecordOutline(line);
  return !within_event && (at + 1 == line.size() || line[at + 1] == '{' || isSpace(line[at + 1]));
}

struct SpreadRecord {
  JsonOutcome outcome;
  /// With the brackets, commas and line ends around it. It ends a line, unless another follows.
  size_t size;
};

/// `kCutShort` means that the text ends before it is settled whether a record starts it.
SpreadRecord findSpreadRecord(std::string_view text);

}  // namespace clp
