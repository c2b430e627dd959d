// Sizes in pages, and times finer than their clock, have a common factor. Taking it out makes logs
// that have such numbers about 3% smaller.
#pragma once

#include <numeric>
#include <span>

#include "format/bytes.h"

namespace clp {

/// Divides the differences by their greatest common divisor, and returns it.
inline uint64_t removeFactor(std::span<uint64_t> codes) {
  uint64_t factor = 0;
  for (const uint64_t code : codes) {
    const uint64_t size = magnitude(unzigzag(code));
    if (size == 0 || (factor != 0 && size % factor == 0)) continue;
    factor = std::gcd(factor, size);
    if (factor == 1) return 1;
  }
  if (codes.size() < 8 || asSigned(factor) <= 0) return 1;
  for (uint64_t& code : codes) {
    code = zigzag(asUnsigned(asSigned(unzigzag(code)) / asSigned(factor)));
  }
  return factor;
}

}  // namespace clp
