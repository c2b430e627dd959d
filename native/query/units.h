// A unit is what a search selects and prints: an event, or with `Query::lines` a line.
#pragma once

#include <vector>

#include "decode/block.h"

namespace clp {

struct Unit {
  uint32_t first_row;
  uint32_t end_row;
  /// The first row of the event in which it begins.
  uint32_t event_row;
  uint32_t source;
  /// The newlines and the units of its source that come before it in the block.
  uint32_t line;
  uint32_t ordinal;
};

/// Calls `visit(unit)` for each unit of the block, in order.
template <class Visit>
void forEachUnit(Block& block, bool lines, Visit visit) {
  const Head& head = block.head();
  std::vector<RowTraits> traits;
  traits.reserve(head.templates.size());
  for (const Template& one : head.templates) traits.push_back(one.traits);
  const uint32_t* ids = block.rowIds().data();
  std::vector<Unit> latest(head.source_count);
  uint32_t row = 0;
  for (const Run& run : head.runs) {
    uint32_t line = latest[run.source].line;
    uint32_t ordinal = latest[run.source].ordinal;
    uint32_t event_row = row;
    for (const uint32_t end = row + run.rows; row < end; ++ordinal) {
      if (traits[ids[row]].starts_event) event_row = row;
      Unit unit{row, row, event_row, run.source, line, ordinal};
      for (;;) {
        const bool ends_line = traits[ids[row++]].ends_line;
        line += ends_line ? 1 : 0;
        if (row == end || (lines ? ends_line : traits[ids[row]].starts_event)) break;
        if (traits[ids[row]].starts_event) event_row = row;
      }
      unit.end_row = row;
      visit(unit);
    }
    latest[run.source].line = line;
    latest[run.source].ordinal = ordinal;
  }
}

}  // namespace clp
