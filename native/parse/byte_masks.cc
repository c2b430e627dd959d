#include "parse/byte_masks.h"

#include "parse/characters.h"

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#define CLP_AVX2
#endif

namespace clp {
namespace {

struct MaskWords {
  uint64_t* digits;
  uint64_t* tokens;
  uint64_t* newlines;
  uint64_t* colons;
};

// Both return `ByteMasks::unusual`.

/// Eight bytes at a time, in ordinary registers.
bool classifyPortable(const char* text, size_t count, const MaskWords& out) {
  uint64_t odd = 0;
  constexpr uint64_t kEach = 0x0101010101010101;
  constexpr uint64_t kHigh = 0x80 * kEach;
  const auto within = [](uint64_t low_bits, uint64_t first, uint64_t last) {
    return (low_bits + (0x80 - first) * kEach) & ~(low_bits + (0x7f - last) * kEach);
  };
  for (size_t word = 0; word < count; ++word) {
    out.digits[word] = out.tokens[word] = out.newlines[word] = out.colons[word] = 0;
    for (unsigned shift = 0; shift < 64; shift += 8, text += 8) {
      const auto bytes = load<uint64_t>(text);
      const uint64_t low = bytes & ~kHigh;
      const auto gather = [&](uint64_t flags) {
        return (((flags & ~bytes & kHigh) * 0x0002040810204081) >> 56) << shift;
      };
      const uint64_t digits = within(low, '0', '9');
      out.digits[word] |= gather(digits);
      out.tokens[word] |= gather(digits | within(low | 0x20 * kEach, 'a', 'z') |
                                 within(low, '-', '.') | within(low, '_', '_'));
      out.newlines[word] |= gather(within(low, '\n', '\n'));
      out.colons[word] |= gather(within(low, ':', ':'));
      odd |= bytes | within(low, '\r', '\r');
    }
  }
  return (odd & kHigh) != 0;
}

#ifdef CLP_AVX2
[[gnu::target("avx2")]] inline __m256i within(__m256i bytes, char first, char last) {
  const __m256i shifted = _mm256_add_epi8(bytes, _mm256_set1_epi8(static_cast<char>(127 - last)));
  return _mm256_cmpgt_epi8(shifted, _mm256_set1_epi8(static_cast<char>(126 - last + first)));
}

[[gnu::target("avx2")]] inline __m256i equal(__m256i bytes, char value) {
  return _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(value));
}

[[gnu::target("avx2")]] inline void storeMask(uint64_t* words, size_t half, __m256i flags) {
  store(reinterpret_cast<char*>(words) + 4 * half, _mm256_movemask_epi8(flags));
}

[[gnu::target("avx2")]] bool classifyAvx2(const char* text, size_t count, MaskWords out) {
  __m256i odd = _mm256_setzero_si256();
  const uintptr_t ahead = reinterpret_cast<uintptr_t>(text) + (size_t{20} << 10);
  for (size_t half = 0; half < 2 * count; ++half) {
    // The next chunk is fetched while this one is cut. It may lie past the end of the buffer.
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    __builtin_prefetch(reinterpret_cast<const void*>(ahead + 32 * half), 0, 2);
    const __m256i bytes = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(text) + half);
    const __m256i digits = within(bytes, '0', '9');
    const __m256i letters = within(_mm256_or_si256(bytes, _mm256_set1_epi8(0x20)), 'a', 'z');
    const __m256i joiners = _mm256_or_si256(within(bytes, '-', '.'), equal(bytes, '_'));
    storeMask(out.digits, half, digits);
    storeMask(out.tokens, half, _mm256_or_si256(_mm256_or_si256(digits, letters), joiners));
    storeMask(out.newlines, half, equal(bytes, '\n'));
    storeMask(out.colons, half, equal(bytes, ':'));
    odd = _mm256_or_si256(odd, _mm256_or_si256(bytes, equal(bytes, '\r')));
  }
  return _mm256_movemask_epi8(odd) != 0;
}
#endif

}  // namespace

bool cpuHasAvx2() {
#ifdef CLP_AVX2
  return __builtin_cpu_supports("avx2");
#else
  return false;
#endif
}

void ByteMasks::classify(std::string_view text, [[maybe_unused]] bool simd) {
  const size_t count = text.size() / 64 + 1;
  const MaskWords out{digits.reset(count), tokens.reset(count), newlines.reset(count),
                      clocks.reset(count)};
#ifdef CLP_AVX2
  if (simd && cpuHasAvx2()) {
    unusual = classifyAvx2(text.data(), count, out);
  } else {
    unusual = classifyPortable(text.data(), count, out);
  }
#else
  unusual = classifyPortable(text.data(), count, out);
#endif
  for (uint64_t* words : {out.digits, out.tokens, out.newlines, out.colons}) {
    words[count - 1] &= (uint64_t{1} << (text.size() % 64)) - 1;
  }
  for (size_t i = 0; i < count; ++i) {
    out.colons[i] &= (out.colons[i] >> 3 | out.colons[i + 1] << 61) &
                     (out.digits[i] >> 1 | out.digits[i + 1] << 63);
  }
}

}  // namespace clp
