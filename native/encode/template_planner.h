// Turns skeletons into templates: it decides which slots become literal text, and which column each
// of the others feeds. It works once for each skeleton, never for each row.
#pragma once

#include <span>

#include "encode/scanned_block.h"

namespace clp {

/// A slot of a skeleton that goes into a column.
struct Feed {
  uint32_t slot;
  uint32_t column;
};

class TemplatePlanner {
 public:
  /// Fills in the head's literals, nodes, templates, and the types and counts of its columns.
  /// Template `i` is variant `i`.
  void plan(const ScannedBlock& block, Head& head);

  /// Calls `visit(column, value)` for each value that goes into a column, in row order.
  template <class Visit>
  void forEachValue(const ScannedBlock& block, Visit visit) const {
    const uint64_t* values = block.values.data();
    for (const uint32_t variant : block.rows) {
      const RowPlan plan = row_plans_[variant];
      for (const Feed feed : std::span(feeds_.data() + plan.first_feed, plan.feed_count)) {
        visit(feed.column, values[feed.slot]);
      }
      values += plan.slot_count;
    }
  }

 private:
  /// The slots that have the same kind and the same text before them.
  struct Group {
    SlotKind kind = SlotKind::end();
    SlotValues values{};
    /// Values that are not folded into literals.
    uint32_t count = 0;
    uint32_t column = kNone;
  };

  struct RowPlan {
    uint32_t first_feed;
    uint32_t feed_count;
    uint32_t slot_count;
  };

  void groupSlots(const ScannedBlock& block, uint32_t skeleton_id);
  void foldConstants(const ScannedBlock& block, const Skeleton& skeleton);
  void addTemplate(const ScannedBlock& block, const Variant& variant, Head& head);
  uint32_t columnOf(Group& group, Head& head);
  void addNode(std::string_view literal, uint32_t column, Head& head);

  KeyTable group_keys_;
  std::vector<Group> groups_;
  /// The group of each slot of each skeleton, or `kNone` once it is folded.
  PodVector<uint32_t> slot_groups_;
  /// For each kind of slot, the column that rare groups share.
  std::array<uint32_t, size_t{1} << SlotKind::kBits> shared_columns_{};
  /// Of the head's literals.
  IdIndex literals_;
  KeyTable nodes_;
  Bytes literal_;
  PodVector<Feed> feeds_;
  PodVector<RowPlan> row_plans_;
};

}  // namespace clp
