// The one pass over the input: it cuts lines into rows, and rows into skeletons and values.
#pragma once

#include <span>

#include "encode/row_builder.h"
#include "parse/tokenizer.h"

namespace clp {

struct ScanOptions {
  bool simd = true;
  /// Keeps each line whole, in a text slot: for data that has no templates.
  bool verbatim = false;
  RecordKeys keys;
};

class RowScanner {
 public:
  explicit RowScanner(ScannedBlock& block) : block_(block), tokenizer_(block.words, block.times) {}

  /// Fills the block from the start of `text`, which holds `segments` end to end and is followed by
  /// `kPadding` readable bytes. To bound memory it may stop early, before an event. Returns the
  /// segments that are left.
  std::vector<Segment> scan(std::string_view text, std::span<const Segment> segments,
                            const ScanOptions& options);

  /// Fills the block with events that lie end to end in `text`, and keeps their lines whole.
  void scanGiven(std::string_view text, std::span<const GivenEvent> events);

 private:
  /// Returns the number of bytes taken. If that is not all, `segment` is left with the state there.
  size_t scanSegment(std::string_view text, Segment& segment);
  // These take rows from the start of `rest`, and return false if the block is full.
  bool scanChunk(std::string_view& rest, EventSplitter& splitter, const SourceProfile& profile);
  /// `size` is that of the first record.
  bool scanSpreadRecords(std::string_view& rest, size_t size, EventState& state,
                         const SourceProfile& profile);

  void load(std::string_view text, bool tokenized);
  size_t lineEnd(size_t begin) const;
  /// `rest` begins with the row.
  Row cutRow(size_t begin, size_t end, std::string_view rest, const SourceProfile& profile);

  ScannedBlock& block_;
  Tokenizer tokenizer_;
  RowBuilder builder_{block_};
  bool simd_ = true;
  bool verbatim_ = false;
  /// The text whose rows are being cut, and whether the tokenizer has it.
  std::string_view loaded_;
  bool tokenized_ = false;
  /// It has a carriage return with no newline after it.
  bool has_returns_ = false;
  /// The next row belongs in one block with the last, as more of its line or a piece of it.
  bool tied_ = false;
  PieceTracker pieces_;
};

}  // namespace clp
