// Guesses what codes will cost once Zstandard has had them, far faster than trying it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "format/bytes.h"

namespace clp {

/// log2, to about 0.01, in 256ths. It uses no floating point, so every CPU chooses alike.
inline uint32_t log2Fixed(uint64_t value) {
  const unsigned whole = bitWidth(value | 1) - 1;
  const auto fraction = static_cast<uint32_t>((value << (63 - whole)) >> 55) & 255;
  return whole * 256 + fraction + ((fraction * (256 - fraction) * 89) >> 16);
}

class CostModel {
 public:
  /// The cost, in 256ths of a bit, of a sample of codes from a column of `total` values. With
  /// `words`, the codes are names: their size means nothing.
  uint64_t costOf(std::span<const uint64_t> codes, size_t total, bool words);

 private:
  struct Entry {
    uint64_t code;
    uint32_t count;
    uint32_t unforeseen;
  };

  std::vector<uint16_t> places_;
  std::vector<uint16_t> successors_;
  PodVector<Entry> entries_;
};

}  // namespace clp
