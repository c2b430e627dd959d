// Takes a block apart into its events, so that they can go into another.
#pragma once

#include "decode/attribute_reader.h"
#include "decode/event_times.h"
#include "encode/given_events.h"
#include "query/units.h"

namespace clp {

struct StoredEvent {
  GivenEvent given;
  std::string_view text;
  std::string_view attributes;
  /// The newlines of its source that come before it in the block.
  uint32_t line;
};

/// Calls `visit(event)` for each, in order. Its texts are valid during the call, and are followed
/// by `kPadding` readable bytes.
template <class Visit>
void forEachStoredEvent(Block& block, Visit visit) {
  const Head& head = block.head();
  const PodVector<int64_t> times = readEventTimes(block);
  const std::span<const uint32_t> ids = block.rowIds();
  RowWalker walker(block, std::vector<uint8_t>(head.columns.size(), 1));
  AttributeReader attribute_reader(block);
  Bytes printed;
  uint64_t size = 0;
  forEachUnit(block, false, [&](const Unit& unit) {
    printed.clear();
    walker.printRows(unit.first_row, unit.end_row, printed);
    size += printed.size();
    if (size > head.size || printed.empty()) throwDamaged("a block does not decode to its size");
    RowTraits traits = head.templates[ids[unit.first_row]].traits;
    traits.line_goes_on = head.templates[ids[unit.end_row - 1]].traits.line_goes_on;
    const std::string_view attributes = attribute_reader.of(unit.first_row);
    const GivenEvent given{static_cast<uint32_t>(printed.size()),
                           unit.source,
                           static_cast<uint32_t>(attributes.size()),
                           traits.bits(),
                           Given::kStored,
                           traits.timed ? times[unit.first_row] : 0};
    visit(StoredEvent{given, view(printed), attributes, unit.line});
  });
}

}  // namespace clp
