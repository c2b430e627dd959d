// Decides which units of one block a query selects, reading as little of the block as it can.
#pragma once

#include <optional>
#include <vector>

#include "query/query.h"
#include "query/text_filter.h"
#include "query/units.h"

namespace clp {

/// The units of one source whose ordinals lie from `begin` up to `end`.
struct UnitRange {
  uint32_t source;
  uint32_t begin;
  uint32_t end;
};

class Selection {
 public:
  /// Reads only the head. `sources` has a flag for each source of the block, or is empty for all.
  /// `block` and `query` must outlive this.
  Selection(Block& block, const Query& query, std::vector<uint8_t> sources);

  /// The number of selected units of each source, if the head alone settles it.
  std::optional<std::vector<uint32_t>> countFromHead() const;

  // These need the body.
  std::vector<uint32_t> count();
  PodVector<Unit> list();
  /// Ignores the query. `ranges` must be sorted by source and then by start, and must not overlap.
  PodVector<Unit> pick(std::span<const UnitRange> ranges);
  /// `readEventTimes` of the block, read once.
  const PodVector<int64_t>& times();

  SearchStats& stats() { return stats_; }

 private:
  template <class Visit>
  void forEachSelected(Visit visit);
  bool filtersEvents() const;
  /// Whether the template's level, and its having a time at all, pass the filters.
  bool admits(RowTraits traits) const;
  std::vector<uint8_t> filterRows();
  Verdict verdictOf(size_t id) const { return text_ ? text_->verdicts()[id] : Verdict::kAlways; }

  Block& block_;
  const Head& head_;
  const Query& query_;
  std::vector<uint8_t> sources_;
  std::optional<TextFilter> text_;
  std::optional<PodVector<int64_t>> times_;
  SearchStats stats_;
};

}  // namespace clp
