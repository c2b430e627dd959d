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
  bool line_goes_on = false;
};

class RowBuilder {
 public:
  explicit RowBuilder(ScannedBlock& block) : block_(block) {}

  /// Call it after the block is cleared.
  void reset(const RecordKeys& keys);

  /// Makes the rows that follow those of a source, by the caller's number for it. `profile` must
  /// outlive them.
  void beginRun(uint32_t source, const SourceProfile& profile);
  SourceSummary& source() { return block_.sources[block_.runs.back().source]; }

  /// Applies what the sender has given to the events that start from now on. Null is for files.
  void expect(const GivenEvent* given) { given_ = given; }

  /// Whether the block should take no new event.
  bool full() const;

  /// Makes a row that is kept whole.
  Row verbatim(std::string_view text, bool ends_line);

  /// Adds a line to the last run. A line that starts an event gives `event` its level.
  void addLine(const Row& row, LineRole role, EventState& event);
  /// Adds the first row of what may be a record. `whole` is the record, with any further lines.
  void addRecord(const Row& row, std::string_view whole, EventState& event);
  /// Adds a later row of a record.
  void addRecordLine(const Row& row);

 private:
  uint32_t internSkeleton(const Row& row);
  /// Notes the row's values in its skeleton, which may be new.
  void countRow(const Row& row, uint32_t id);
  /// `cache` is that of the row's skeleton, or null if that does not settle the level.
  Level levelOf(std::string_view line, std::optional<Level>* cache);
  void studyRecord(uint32_t skeleton_id, const uint64_t* values);
  void add(const Row& row, uint32_t skeleton_id, RowTraits traits, std::optional<int64_t> own_time);
  Variant& variantOf(uint32_t skeleton_id, RowTraits traits, const uint64_t* values, int64_t time);

  ScannedBlock& block_;
  KeyTable sources_;
  const SourceProfile* profile_ = nullptr;
  const Schema* schema_ = nullptr;
  RecordReader records_;
  StringLifter lifter_{block_.words, block_.skeleton_texts};
  Bytes template_text_;
  Bytes unwrapped_;
  std::vector<SlotKind> kinds_;
  size_t variant_nodes_ = 0;
  const GivenEvent* given_ = nullptr;
};

}  // namespace clp
