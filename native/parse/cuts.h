// Finds where one batch of a source may end and the next begin.
#pragma once

#include "parse/events.h"

namespace clp {

struct Cut {
  size_t offset = 0;
  /// The state before the line at `offset`.
  EventState state;
  /// The start of a later event in the middle of a line, or 0: the place to cut a line that is too
  /// long.
  size_t within_line = 0;
};

/// Finds the last place in `text` where an event is sure to start, whatever follows the text. The
/// offset is 0 if there is no other.
Cut findLastCut(std::string_view text, const SourceProfile& profile, const EventState& state);

}  // namespace clp
