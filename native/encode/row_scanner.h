// The one pass over the input: it cuts lines into rows, and rows into skeletons and values.
#pragma once

#include <span>

#include "encode/row_builder.h"
#include "parse/records.h"
#include "parse/tokenizer.h"

namespace clp {

struct ScanOptions {
  bool simd = true;
  /// Keeps each line whole, in a text slot: for data that has no templates.
  bool verbatim = false;
  RecordKeys keys;
  /// Without it, given events all go into one block, which keeps lines whole once it is full.
  bool may_stop = true;
};

class RowScanner {
 public:
  explicit RowScanner(ScannedBlock& block) : block_(block), tokenizer_(block.words, block.times) {}

  /// Fills the block from the start of `text`, which holds `segments` end to end and is followed by
  /// `kPadding` readable bytes. To bound memory it may stop early, before an event. Returns the
  /// segments that are left.
  std::vector<Segment> scan(std::string_view text, std::span<const Segment> segments,
                            const ScanOptions& options);

  /// Fills the block from the start of `given`, and removes what it has taken. `sources` are left
  /// with their states there.
  void scanGiven(GivenEvents& given, std::span<GivenSource> sources, const ScanOptions& options);

 private:
  /// Text is classified in chunks of about this size, which stay in the first-level cache.
  static constexpr size_t kChunkBytes = size_t{14} << 10;
  /// A line with more slots than this is kept whole. Each slot of a new skeleton costs some 100
  /// bytes.
  static constexpr size_t kMaxSlotsInRow = size_t{1} << 17;

  static std::string_view chunkOf(std::string_view text, bool within_line, EventSplitter& splitter);

  void start(const ScanOptions& options);
  /// A search by lines needs each line in one block, and so does the joining of a container's
  /// pieces. So a full block takes the rest of one, as cheaply as it can, up to this row.
  bool atLastRow() const { return block_.rows.size() > kMaxRows - 2 * kMaxSpreadRecordLines; }

  void loadEvents(const GivenEvents& given);
  void scanEvent(const GivenEvent& given, std::string_view text, GivenSource& source);
  void addAttributes(std::string_view attributes);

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

inline Row RowScanner::cutRow(size_t begin, size_t end, std::string_view rest,
                              const SourceProfile& profile) {
  const std::string_view line(loaded_.data() + begin, end - begin);
  const bool ends_line = end < loaded_.size() && loaded_[end] == '\n';
  const bool goes_on = !ends_line && line.size() < rest.size();
  if (tokenized_) {
    const size_t first_value = block_.values.size();
    const std::string_view skeleton = tokenizer_.cut(begin, end, profile, block_.values);
    if (block_.values.size() - first_value <= kMaxSlotsInRow)
      return {line, ends_line, skeleton, first_value, goes_on};
    block_.values.resize(first_value);
  }
  Row row = builder_.verbatim(line, ends_line);
  row.line_goes_on = goes_on;
  return row;
}

inline size_t RowScanner::lineEnd(size_t begin) const {
  return tokenized_ ? tokenizer_.lineEnd(begin)
                    : std::min(loaded_.find('\n', begin), loaded_.size());
}

}  // namespace clp
