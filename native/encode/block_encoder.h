// Encodes text into blocks: scan the rows, plan the templates, choose and run the predictions, and
// pack the columns. The output depends on the input and the effort alone.
#pragma once

#include <span>
#include <vector>

#include "encode/code_store.h"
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
  std::vector<EncodedBlock> encode(std::string_view text, const std::vector<Segment>& segments,
                                   const EncodeOptions& options);

  /// The same for events. `sources` are left with their states at the end.
  std::vector<EncodedBlock> encode(const GivenEvents& given, std::vector<GivenSource>& sources,
                                   const EncodeOptions& options);

  /// Makes a block that is only to be searched at once: its lines are whole, and nothing is packed.
  /// `schema` is as in the head.
  EncodedBlock encodeForSearch(GivenEvents given, size_t sources, std::string schema);

 private:
  struct Settings {
    int head_level;
    /// For a head that will be most of its block.
    int heavy_head_level;
    int body_level;
    int text_level;
    unsigned sample_spacing;
  };

  /// `scan_all(blocks)` encodes the whole text by `scan_options_`, and may be called twice.
  template <class ScanAll>
  std::vector<EncodedBlock> encodeBest(std::string_view text, const EncodeOptions& options,
                                       ScanAll scan_all);
  void shedUnusedMemory();
  EncodedBlock encodeAttributes();
  EncodedBlock encodeScanned(std::string schema);
  /// `head` has its schema and attributes already.
  EncodedBlock encodeRows(Head& head);
  bool mayHaveTextFields() const;
  void choosePredictions(Head& head);
  void numberWords(Head& head);
  void predictValues(const Head& head);
  void packRowIds(Head& head);
  void packText(std::span<const uint64_t> codes, Column& column);

  Settings settings_{};
  ScanOptions scan_options_;
  std::unique_ptr<BlockEncoder> attribute_encoder_;
  ScannedBlock block_;
  RowScanner scanner_{block_};
  TemplatePlanner planner_;
  ColumnSampler sampler_;
  PredictionChooser chooser_;
  ColumnPacker packer_;
  BodyWriter body_;
  /// For each scanned word: first the column that saw it first, then its number in the head.
  PodVector<uint32_t> word_ids_;
  CodeStore codes_;
  /// First the samples, and then the codes of one column at a time.
  PodVector<uint64_t> numbers_;
  Bytes scratch_;
  /// The last head's, kept for their memory.
  StringList spare_literals_;
  StringList spare_words_;
  /// The most that a block has had since memory was last shed.
  size_t most_values_ = 0;
  size_t most_skeleton_bytes_ = 0;
};

}  // namespace clp
