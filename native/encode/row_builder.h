// Adds rows to a block: it numbers their skeletons and variants, and keeps the block's totals.
#pragma once

#include "encode/record_meaning.h"
#include "encode/scanned_block.h"
#include "encode/string_lifter.h"

namespace clp {

/// A line, or the part of one that is a record. Its values are the last in the block.
struct Row {
  std::string_view text;
  bool ends_line;
  /// Empty for a row that is kept whole.
  std::string_view skeleton;
  size_t first_value;
};

class RowBuilder {
 public:
  explicit RowBuilder(ScannedBlock& block) : block_(block) {}

  /// Call it after the block is cleared.
  void reset(const RecordKeys& keys);

  /// Whether the block should take no new event.
  bool full() const;

  /// Makes a row that is kept whole.
  Row verbatim(std::string_view text, bool ends_line);

  /// Adds a line to the last run. A line that starts an event gives `event` its level.
  void addLine(const Row& row, LineRole role, EventState& event);
  /// Adds the first row of what may be a record. `whole` is the record, with any further lines.
  void addRecord(Row row, std::string_view whole, const SourceProfile& profile);

 private:
  uint32_t internSkeleton(const Row& row);
  void studyRecord(uint32_t skeleton_id, std::string_view line, const uint64_t* values);
  void add(const Row& row, uint32_t skeleton_id, RowTraits traits, std::optional<int64_t> time);
  Variant& variantOf(uint32_t skeleton_id, RowTraits traits, const uint64_t* values, int64_t time);

  ScannedBlock& block_;
  RecordReader records_;
  StringLifter lifter_{block_.words};
  Bytes template_text_;
  std::vector<SlotKind> kinds_;
  size_t variant_nodes_ = 0;
  uint64_t last_time_ = 0;
};

}  // namespace clp
