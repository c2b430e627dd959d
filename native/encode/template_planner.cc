#include "encode/template_planner.h"

#include "encode/column_keys.h"

namespace clp {
namespace {

/// A slot that has held one value in this many rows of its skeleton becomes literal text.
constexpr uint32_t kRowsToFold = 4;
/// A group with fewer values does not pay for a column of its own.
constexpr uint32_t kValuesForColumn = 96;
constexpr size_t kMaxOwnColumns = kMaxColumns / 4;

}  // namespace

void TemplatePlanner::plan(const ScannedBlock& block, Head& head) {
  group_keys_.clear();
  groups_.clear();
  slot_groups_.resize(block.slots.size());
  shared_columns_.fill(kNone);
  literals_.clear();
  nodes_.clear();
  feeds_.clear();
  row_plans_.clear();
  for (uint32_t id = 0; id < block.skeletons.size(); ++id) groupSlots(block, id);
  for (const Skeleton& skeleton : block.skeletons) foldConstants(block, skeleton);
  for (const Variant& variant : block.variants) addTemplate(block, variant, head);
}

void TemplatePlanner::groupSlots(const ScannedBlock& block, uint32_t skeleton_id) {
  const Skeleton& skeleton = block.skeletons[skeleton_id];
  std::string_view text = block.skeleton_texts[skeleton_id];
  const bool record = skeleton.record_form > RecordForm::kInvalid;
  TextKeys keys;
  for (uint32_t slot = skeleton.first_slot; slot < skeleton.first_slot + skeleton.slot_count;
       ++slot) {
    const Piece piece = takePiece(text);
    const SlotValues values = block.slots[slot];
    const uint64_t key = record ? block.slot_keys[slot].key : keys.next(piece.literal);
    const uint32_t id = group_keys_.intern(key << SlotKind::kBits | piece.kind.code());
    if (id == groups_.size()) groups_.push_back({piece.kind, values});
    SlotValues& all = groups_[id].values;
    all.changed_bits |= values.changed_bits | (all.first ^ values.first);
    slot_groups_[slot] = id;
  }
}

void TemplatePlanner::foldConstants(const ScannedBlock& block, const Skeleton& skeleton) {
  const auto gives_time = [&](uint32_t slot) {
    uint32_t id = skeleton.variant;
    while (id != kNone && block.variants[id].time_slot != slot) id = block.variants[id].next;
    return id != kNone;
  };
  for (uint32_t slot = 0; slot < skeleton.slot_count; ++slot) {
    uint32_t& id = slot_groups_[skeleton.first_slot + slot];
    Group& group = groups_[id];
    const bool steady = block.slots[skeleton.first_slot + slot].changed_bits == 0;
    // A key without slots is much faster to search by.
    const bool in_name = skeleton.record_form > RecordForm::kInvalid &&
                         block.slot_keys[skeleton.first_slot + slot].in_name != 0;
    const bool constant =
        group.values.changed_bits == 0 ||
        (steady &&
         (in_name || (skeleton.rows >= kRowsToFold && group.kind.type() != SlotType::kTime)));
    if (constant && group.kind.type() != SlotType::kText && !gives_time(slot)) {
      id = kNone;
    } else {
      group.count += skeleton.rows;
    }
  }
}

uint32_t TemplatePlanner::columnOf(Group& group, Head& head) {
  if (group.column != kNone) return group.column;
  const bool own = group.count >= kValuesForColumn && head.columns.size() < kMaxOwnColumns;
  uint32_t& column = own ? group.column : shared_columns_[group.kind.code()];
  if (column == kNone) {
    column = static_cast<uint32_t>(head.columns.size());
    Column& added = head.columns.emplace_back();
    added.type = group.kind.type();
    added.shape = group.kind.shape();
  }
  return group.column = column;
}

void TemplatePlanner::addNode(std::string_view literal, uint32_t column, Head& head) {
  const uint32_t literal_id = literals_.findOrAdd(
      hashPadded(literal), [&](uint32_t id) { return equalPadded(head.literals[id], literal); });
  if (literal_id == head.literals.size()) head.literals.push(literal);
  const uint32_t node = nodes_.intern(uint64_t{literal_id} << 32 | column);
  if (node == head.nodes.size()) head.nodes.push_back({literal_id, column});
  head.template_nodes.push(node);
}

void TemplatePlanner::addTemplate(const ScannedBlock& block, const Variant& variant, Head& head) {
  const Skeleton& skeleton = block.skeletons[variant.skeleton];
  Template added;
  added.first_node = static_cast<uint32_t>(head.template_nodes.size());
  added.rows = variant.rows;
  added.time_scale = variant.time_scale;
  added.traits = variant.traits;
  RowPlan plan{static_cast<uint32_t>(feeds_.size()), 0, skeleton.slot_count};
  std::string_view text = block.skeleton_texts[variant.skeleton];
  literal_.clear();
  const auto ending_with = [&](std::string_view literal) {
    if (literal_.empty()) return literal;
    append(literal_, literal);
    const std::string_view whole = view(literal_);
    literal_.clear();
    return whole;
  };
  for (uint32_t slot = 0; slot < skeleton.slot_count; ++slot) {
    const Piece piece = takePiece(text);
    const uint32_t group = slot_groups_[skeleton.first_slot + slot];
    if (group == kNone) {
      append(literal_, piece.literal);
      block.print(piece.kind, block.slots[skeleton.first_slot + slot].first, literal_);
      continue;
    }
    const uint32_t column = columnOf(groups_[group], head);
    head.columns[column].count += variant.rows;
    if (added.traits.plain_keys && block.slot_keys[skeleton.first_slot + slot].in_name != 0) {
      added.traits.plain_keys = false;
    }
    addNode(ending_with(piece.literal), column, head);
    if (slot == variant.time_slot) added.time_slot = plan.feed_count;
    feeds_.push({slot, column});
    ++plan.feed_count;
  }
  addNode(ending_with(takePiece(text).literal), kNone, head);
  added.node_count = plan.feed_count + 1;
  head.templates.push_back(added);
  row_plans_.push(plan);
}

}  // namespace clp
