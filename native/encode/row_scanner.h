// The one pass over the input: it cuts lines into rows, and rows into skeletons and values.
#pragma once

#include <span>

#include "encode/scanned_block.h"
#include "parse/tokenizer.h"

namespace clp {

struct ScanOptions {
  bool simd = true;
  /// Keeps each line whole, in a text slot: for data that has no templates.
  bool verbatim = false;
};

class RowScanner {
 public:
  explicit RowScanner(ScannedBlock& block) : block_(block), tokenizer_(block.words, block.times) {}

  /// Fills the block from the start of `text`, which holds `segments` end to end and is followed by
  /// `kPadding` readable bytes. To bound memory it may stop early, before an event. Returns the
  /// segments that are left.
  std::vector<Segment> scan(std::string_view text, std::span<const Segment> segments,
                            const ScanOptions& options);

 private:
  struct Row {
    std::string_view line;
    bool ends_line;
    std::string_view skeleton;
    /// Where its values begin in the block's.
    size_t first_value;
  };

  /// Returns the number of bytes taken. If that is not all, `segment` is left with the state there.
  size_t scanSegment(std::string_view text, Segment& segment);
  /// Returns false, and adds nothing, if the row would start an event in a full block.
  bool addRow(const Row& row, const Stamp* stamp, EventSplitter& splitter, SourceSummary& source);
  bool addVerbatimRow(std::string_view line, bool ends_line, EventSplitter& splitter,
                      SourceSummary& source);
  uint32_t internSkeleton(const Row& row);
  Variant& variantOf(uint32_t skeleton, RowTraits traits, const uint64_t* values, int64_t time);
  void addTime(const Variant& variant, const uint64_t* values, int64_t time, SourceSummary& source);
  bool full() const;

  ScannedBlock& block_;
  Tokenizer tokenizer_;
  ScanOptions options_;
  size_t segment_first_row_ = 0;
  size_t variant_nodes_ = 0;
  uint64_t last_time_ = 0;
};

}  // namespace clp
