#pragma once

#include <span>
#include <vector>

#include "decode/block.h"

namespace clp {

/// What the output of `decodeBlock` needs beyond the size of the block.
inline constexpr size_t kDecodeSlack = kMaxPrintedValue + 2 * kPadding;

/// Consecutive bytes of one source.
struct ByteRun {
  uint32_t source;
  uint32_t size;
};

/// Writes the block's original bytes to `out`, and checks them against their hash. It checks its
/// attributes too.
std::vector<ByteRun> decodeBlock(Block& block, std::span<char> out);

}  // namespace clp
