#pragma once

#include "format/bytes.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace clp {

/// A bit for each of the 64 bytes at `at`, set if the byte equals `value` once `ignored` bits are
/// set in it.
inline uint64_t findBytesPortably(const char* at, uint8_t value, uint8_t ignored) {
  constexpr uint64_t kEach = 0x0101010101010101;
  constexpr uint64_t kLow = 0x7f * kEach;
  uint64_t found = 0;
  for (unsigned shift = 0; shift < 64; shift += 8) {
    const uint64_t different = (load<uint64_t>(at + shift) | ignored * kEach) ^ value * kEach;
    const uint64_t zeros = ~(((different & kLow) + kLow) | different | kLow);
    found |= (zeros * 0x0002040810204081) >> 56 << shift;
  }
  return found;
}

/// The same, in vectors where every CPU of the platform has them.
inline uint64_t findBytes(const char* at, uint8_t value, uint8_t ignored = 0) {
#ifdef __SSE2__
  const __m128i values = _mm_set1_epi8(static_cast<char>(value));
  const __m128i ignoreds = _mm_set1_epi8(static_cast<char>(ignored));
  uint64_t found = 0;
  for (unsigned shift = 0; shift < 64; shift += 16) {
    const __m128i equal = _mm_cmpeq_epi8(_mm_or_si128(load<__m128i>(at + shift), ignoreds), values);
    found |= uint64_t{static_cast<uint16_t>(_mm_movemask_epi8(equal))} << shift;
  }
  return found;
#else
  return findBytesPortably(at, value, ignored);
#endif
}

}  // namespace clp
