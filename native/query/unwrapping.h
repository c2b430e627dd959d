// Turns a block of container logs into one of the applications' own lines. That block is searched
// like any other, so every filter and count works on it.
#pragma once

#include "decode/block.h"
#include "encode/block_encoder.h"

namespace clp {

struct Unwrapped {
  /// Its sources are numbered as before. Each line keeps the time and level of its first piece.
  EncodedBlock block;
  /// For each line of each source, the number of the stored line in which it begins.
  std::vector<std::vector<uint32_t>> stored_lines;
};

/// `wrappers` has an item for each source. What is not wrapped stays as it is. `line_limits` are as
/// in `BlockSources`, and are changed to count the new lines.
Unwrapped unwrapBlock(Block& block, std::span<const Wrapper> wrappers,
                      std::span<uint32_t> line_limits);

}  // namespace clp
