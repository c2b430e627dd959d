// A unit is what a search selects and prints: an event, or with `Query::lines` a line.
#pragma once

#include <functional>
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

/// Calls `visit(unit)` for the units of the block, in order. `next_wanted(row)` gives the first row
/// from `row` on that is of interest, or `kNone`. The units before the one that has it are left
/// out.
template <class Visit, class NextWanted = std::identity>
void forEachUnit(Block& block, bool lines, Visit visit, NextWanted next_wanted = {}) {
  const Head& head = block.head();
  std::vector<RowTraits> traits;
  traits.reserve(head.templates.size());
  for (const Template& one : head.templates) traits.push_back(one.traits);
  const uint32_t* ids = block.rowIds().data();
  const auto begins_unit = [&](uint32_t row) {
    return lines ? traits[ids[row - 1]].ends_line : traits[ids[row]].starts_event;
  };
  std::vector<Unit> latest(head.source_count);
  uint32_t row = 0;
  uint32_t wanted = 0;
  for (const Run& run : head.runs) {
    uint32_t line = latest[run.source].line;
    uint32_t ordinal = latest[run.source].ordinal;
    uint32_t event_row = row;
    for (const uint32_t end = row + run.rows; row < end;) {
      if (wanted <= row) wanted = next_wanted(row);
      if (wanted == kNone) return;
      uint32_t first = std::min(wanted, end - 1);
      while (first > row && !begins_unit(first)) --first;
      for (; row < first; ++row) {
        const RowTraits passed = traits[ids[row]];
        line += passed.ends_line ? 1 : 0;
        ordinal += begins_unit(row + 1) ? 1 : 0;
        event_row = static_cast<uint32_t>(select(passed.starts_event ? 1 : 0, row, event_row));
      }
      if (traits[ids[row]].starts_event) event_row = row;
      Unit unit{row, row, event_row, run.source, line, ordinal++};
      for (;;) {
        line += traits[ids[row++]].ends_line ? 1 : 0;
        if (row == end || begins_unit(row)) break;
        if (traits[ids[row]].starts_event) event_row = row;
      }
      unit.end_row = row;
      if (wanted < row) visit(unit);
    }
    latest[run.source].line = line;
    latest[run.source].ordinal = ordinal;
  }
}

}  // namespace clp
