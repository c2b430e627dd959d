// Encodes text into blocks: scan the rows, plan the templates, choose and run the predictions, and
// pack the columns. The output depends on the input and the effort alone.
#pragma once

#include <span>
#include <vector>

#include "encode/column_packer.h"
#include "encode/prediction_chooser.h"
#include "encode/row_scanner.h"
#include "encode/template_planner.h"

namespace clp {

enum class Effort : uint8_t { kFast, kDefault, kMax };

struct EncodeOptions {
  Effort effort = Effort::kDefault;
  bool simd = true;
  RecordKeys keys = {};
};

struct EncodedBlock {
  Bytes head;
  Bytes body;
  /// In the order in which the block numbers them.
  std::vector<SourceSummary> sources;
  /// See `KeyPrefixes`.
  std::vector<std::string> key_prefixes;

  size_t size() const { return head.size() + body.size(); }
};

/// Keeps its buffers from call to call. One thread at a time may use it.
class BlockEncoder {
 public:
  /// `text` holds `segments` end to end, is at most `kMaxBlockBytes` long, and is followed by
  /// `kPadding` readable bytes. It makes one block, unless it is unusually dense or varied.
  std::vector<EncodedBlock> encode(std::string_view text, std::vector<Segment> segments,
                                   const EncodeOptions& options);

  /// Makes a block that is only to be searched at once: its lines are whole, and nothing is packed.
  /// `text` is as above, and `schema` as in the head.
  EncodedBlock encodeForSearch(std::string_view text, std::span<const GivenEvent> events,
                               std::string schema);

 private:
  struct Settings {
    int head_level;
    int body_level;
    int text_level;
    unsigned sample_spacing;
  };

  void encodeAll(std::string_view text, std::vector<Segment> segments, const ScanOptions& options,
                 std::vector<EncodedBlock>& blocks);
  EncodedBlock encodeScanned(std::string schema);
  bool mayHaveTextFields() const;
  void choosePredictions(Head& head);
  void numberWords(Head& head);
  void predictValues(const Head& head);
  void packRowIds(Head& head);
  void packText(std::span<const uint64_t> codes, Column& column);

  Settings settings_{};
  ScannedBlock block_;
  RowScanner scanner_{block_};
  TemplatePlanner planner_;
  ColumnSampler sampler_;
  PredictionChooser chooser_;
  ColumnPacker packer_;
  BodyWriter body_;
  /// For each scanned word: first the column that saw it first, then its number in the head.
  PodVector<uint32_t> word_ids_;
  /// The codes of all columns, one column after another. Before that, it holds the samples.
  PodVector<uint64_t> codes_;
  Bytes scratch_;
};

}  // namespace clp
