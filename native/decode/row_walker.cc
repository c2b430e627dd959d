#include "decode/row_walker.h"

namespace clp {

RowWalker::RowWalker(Block& block, std::vector<uint8_t> wanted)
    : head_(block.head()), row_ids_(block.rowIds()), readers_(block, std::move(wanted)) {
  uint32_t longest = 0;
  first_slots_.push(0);
  for (const Template& one : head_.templates) {
    const std::span<const uint32_t> nodes = head_.nodesOf(one);
    Slot* out = slots_.room(nodes.size());
    for (uint32_t index = 0; index + 1 < nodes.size(); ++index) {
      *out = {readers_[head_.nodes[nodes[index]].column], index};
      out += out->reader != nullptr ? 1 : 0;
    }
    slots_.commit(out);
    first_slots_.push(static_cast<uint32_t>(slots_.size()));
    longest = std::max(longest, one.node_count);
  }
  values_.resize(longest);
}

void RowWalker::printRows(uint32_t begin, uint32_t end, Bytes& out) {
  for (uint32_t row = begin; row < end; ++row) {
    const Template& one = moveTo(row);
    uint32_t slot = 0;
    for (const uint32_t id : head_.nodesOf(one)) {
      const Node node = head_.nodes[id];
      appendPadded(out, head_.literals[node.literal]);
      if (node.column != kNone) printSlot(slot++, node.column, out);
      if (out.size() > 2 * kMaxBlockBytes) throwDamaged("a row decodes to too much");
    }
    if (one.traits.ends_line) out.push('\n');
  }
}

void wantColumnsOf(const Head& head, const Template& one, std::vector<uint8_t>& wanted) {
  for (const uint32_t node : head.nodesOf(one).first(one.node_count - 1)) {
    wanted[head.nodes[node].column] = 1;
  }
}

}  // namespace clp
