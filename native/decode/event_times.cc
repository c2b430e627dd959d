#include "decode/event_times.h"

#include "decode/row_walker.h"
#include "format/time_adjustments.h"

namespace clp {

PodVector<int64_t> readEventTimes(Block& block) {
  const Head& head = block.head();
  std::vector<uint8_t> wanted(head.columns.size());
  for (const Template& one : head.templates) {
    if (one.time_slot != kNone) wanted[head.nodes[head.nodesOf(one)[one.time_slot]].column] = 1;
  }
  RowWalker walker(block, std::move(wanted));
  AdjustmentReader adjustments(block.read(head.time_adjustments));
  AdjustmentReader loose_times(block.read(head.loose_times));
  PodVector<int64_t> times;
  times.resize(head.rows);
  for (uint32_t row = 0; row < head.rows; ++row) {
    const Template& one = walker.moveTo(row);
    if (!one.traits.timed) continue;
    times[row] = asSigned(one.time_slot == kNone
                              ? loose_times.next()
                              : walker.value(one.time_slot) * kPowersOfTen[one.time_scale] +
                                    adjustments.next());
  }
  return times;
}

}  // namespace clp
