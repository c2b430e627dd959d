// Classifies text 64 bytes at a time into bit masks, so that the tokenizer jumps from variable to
// variable and never looks at the bytes between them.
#pragma once

#include <cstdint>
#include <string_view>

#include "format/bytes.h"

namespace clp {

/// One bit for each byte of a text.
class BitMask {
 public:
  /// The number of bits that `window` promises.
  static constexpr unsigned kWindow = 56;

  /// The bits from `at` on, the first one lowest.
  uint64_t window(size_t at) const { return load<uint64_t>(bytes() + at / 8) >> (at % 8); }

  /// The first set bit from `at` on. If there is none before `limit`, something not below it.
  size_t nextSet(size_t at, size_t limit) const {
    for (; at < limit; at += kWindow) {
      if (const uint64_t bits = window(at); bits != 0) return at + lowestBit(bits);
    }
    return at;
  }

  /// The end of the run of set bits that starts at `at`.
  size_t runEnd(size_t at) const {
    for (;; at += kWindow) {
      const unsigned run = lowestBit(~window(at) | (uint64_t{1} << kWindow));
      if (run < kWindow) return at + run;
    }
  }

  /// The start of the run of set bits that ends just before `at`.
  size_t runStart(size_t at) const {
    for (;; at -= kWindow) {
      const uint64_t before = load<uint64_t>(bytes() + at / 8 - 7) << (8 - at % 8);
      const auto run = static_cast<unsigned>(std::countl_zero(~before | 0x80));
      if (run < kWindow) return at - run;
    }
  }

  /// Makes `count` words to be filled, with clear bits on both sides.
  uint64_t* reset(size_t count) {
    words_.resize(count + 3);
    words_[0] = words_[count + 1] = words_[count + 2] = 0;
    return words_.data() + 1;
  }

 private:
  const char* bytes() const { return reinterpret_cast<const char*>(words_.data() + 1); }

  PodVector<uint64_t> words_;
};

struct ByteMasks {
  BitMask digits;
  BitMask tokens;
  BitMask newlines;
  /// Each colon that may be the first of "h:mm:ss".
  BitMask clocks;
  /// False only if the text is all ASCII, and has no carriage return.
  bool unusual = false;

  /// `text` must be followed by `kPadding` readable bytes. With `simd`, AVX2 is used if the CPU has
  /// it. The result is the same either way.
  void classify(std::string_view text, bool simd);
};

bool cpuHasAvx2();

}  // namespace clp
