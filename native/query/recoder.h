// Gathers the events of blocks, and encodes them anew: small blocks into a full one, or a part of a
// block into one of its own. Each event keeps its bytes, bounds, time, level and attributes.
#pragma once

#include "decode/block.h"
#include "encode/block_encoder.h"

namespace clp {

class Recoder {
 public:
  /// What the events of a block's source become.
  struct Target {
    uint32_t source;
    Wrapper wrapper;
  };

  /// `targets` has an item for each of the block's sources. Returns false, and takes nothing, if
  /// the block cannot share one with those before it. Nor does it take a block that is damaged.
  bool add(Block& block, std::span<const Target> targets);

  /// Encodes the events from `begin` up to `end`.
  std::vector<EncodedBlock> encode(size_t begin, size_t end, const EncodeOptions& options);
  /// What the sources have of the events before `end`: only the bytes, newlines and events.
  std::vector<SourceSummary> summarize(size_t end) const;

 private:
  void takeEvents(Block& block, std::span<const Target> targets);

  EventList list_;
  std::vector<GivenSource> sources_;
  std::string schema_;
};

}  // namespace clp
