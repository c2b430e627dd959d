// The codec for noisy numbers, such as durations and the gaps between times. A code is split into
// a token byte (its lowest bit, which is the sign, and its size) and the bits that are noise. The
// tokens are entropy-coded, and the noise is packed and stored as it is. It makes logs 5% smaller,
// and some 14%.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "format/bytes.h"

namespace clp {

/// A token stands for the codes `base + 2 * x`, for every x of `bits` bits.
struct SplitToken {
  uint64_t base;
  unsigned bits;
};

/// Codes below 32 are their own tokens. Up to 2^21 each doubling has four pairs of tokens, and from
/// there on it has one.
inline constexpr std::array<SplitToken, 246> kSplitTokens = [] {
  std::array<SplitToken, 246> tokens{};
  size_t next = 0;
  for (; next < 32; ++next) tokens[next] = {next, 0};
  for (unsigned top = 5; top < 64; ++top) {
    const unsigned kept = top < 21 ? 2 : 0;
    for (uint64_t step = 0; step < (1U << kept); ++step) {
      const uint64_t base = (uint64_t{1} << top) + (step << (top - kept));
      tokens[next++] = {base, top - kept - 1};
      tokens[next++] = {base + 1, top - kept - 1};
    }
  }
  return tokens;
}();

inline unsigned splitTokenOf(uint64_t code) {
  const unsigned top = bitWidth(code | 32) - 1;
  const auto sign = static_cast<unsigned>(code & 1);
  const unsigned fine = 32 + (top - 5) * 8 + static_cast<unsigned>((code >> (top - 3)) & 6) + sign;
  const unsigned large = top < 21 ? fine : 160 + (top - 21) * 2 + sign;
  return code < 32 ? static_cast<unsigned>(code) : large;
}

void writeSplit(std::span<const uint64_t> codes, Bytes& tokens, Bytes& extra_bits);

class SplitReader {
 public:
  SplitReader() = default;
  /// `extra_bits` must be followed by `kPadding` readable bytes.
  SplitReader(std::string_view tokens, std::string_view extra_bits)
      : tokens_(tokens), extra_bits_(extra_bits) {}

  void read(std::span<uint64_t> codes);

 private:
  ByteReader tokens_;
  std::string_view extra_bits_;
  uint64_t position_ = 0;
};

}  // namespace clp
