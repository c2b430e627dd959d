// Printing of numeric slots. Each function may write up to 8 bytes past the end that it returns.
#pragma once

#include <array>
#include <cstdint>

#include "format/bytes.h"

namespace clp {

inline constexpr unsigned kMaxDigits = 19;
inline constexpr unsigned kMaxHexDigits = 16;
inline constexpr uint64_t kAsciiZeros = 0x3030303030303030;

inline constexpr std::array<uint64_t, kMaxDigits + 1> kPowersOfTen = [] {
  std::array<uint64_t, kMaxDigits + 1> powers{1};
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
  return powers;
}();

/// The digits of a value below 10^8, one to a byte, the most significant first in memory.
inline uint64_t eightDigits(uint64_t value) {
  const uint64_t high = (value * 109951163) >> 40;
  const uint64_t fours = high | ((value - high * 10000) << 32);
  const uint64_t hundreds = ((fours * 10486) >> 20) & 0x0000007f0000007f;
  const uint64_t twos = hundreds | ((fours - hundreds * 100) << 16);
  const uint64_t tens = ((twos * 103) >> 10) & 0x000f000f000f000f;
  return tens | ((twos - tens * 10) << 8);
}

/// Prints a value below 10^8 with at least `width` digits, for a width of 1 to 8.
inline char* printShort(char* out, uint64_t value, unsigned width) {
  const uint64_t digits = eightDigits(value);
  const unsigned skipped = lowestBit(digits | (uint64_t{1} << (64 - 8 * width))) / 8;
  store(out, (digits | kAsciiZeros) >> (8 * skipped));
  return out + 8 - skipped;
}

/// Prints at least `width` digits, for a width of 1 to `kMaxDigits`.
inline char* printDigits(char* out, uint64_t value, unsigned width) {
  constexpr uint64_t kGroup = 100'000'000;
  if (value < kGroup && width <= 8) return printShort(out, value, width);
  const uint64_t high = value / kGroup;
  if (high < kGroup && width <= 16) {
    out = printShort(out, high, width > 8 ? width - 8 : 1);
  } else {
    out = printShort(out, high / kGroup, width > 16 ? width - 16 : 1);
    out = printShort(out, high % kGroup, 8);
  }
  store(out, eightDigits(value - high * kGroup) | kAsciiZeros);
  return out + 8;
}

inline char* printInteger(char* out, uint64_t value, unsigned width) {
  *out = '-';
  return printDigits(out + (value >> 63), magnitude(value), width);
}

/// Prints `value / 10^fraction` with exactly `fraction` digits after the point, 1 to 18.
inline char* printDecimal(char* out, uint64_t value, unsigned fraction) {
  *out = '-';
  out += value >> 63;
  value = magnitude(value);
  if (value < kPowersOfTen[8] && fraction < 8) {
    char* point = printShort(out, value, fraction + 1) - fraction;
    *point = '.';
    store(point + 1, (eightDigits(value) | kAsciiZeros) >> (64 - 8 * fraction));
    return point + 1 + fraction;
  }
  out = printDigits(out, value / kPowersOfTen[fraction], 1);
  *out = '.';
  return printDigits(out + 1, value % kPowersOfTen[fraction], fraction);
}

/// Prints at least `width` lower-case hex digits, for a width of 1 to `kMaxHexDigits`.
inline char* printHex(char* out, uint64_t value, unsigned width) {
  const auto spread = [](uint64_t half) {  // eight nibbles to eight characters
    half = ((half >> 16) | (half << 32)) & 0x0000ffff0000ffff;
    half = ((half >> 8) | (half << 16)) & 0x00ff00ff00ff00ff;
    half = ((half >> 4) | (half << 8)) & 0x0f0f0f0f0f0f0f0f;
    const uint64_t letters = ((half + 0x0606060606060606) >> 4) & 0x0101010101010101;
    return half + kAsciiZeros + letters * ('a' - '0' - 10);
  };
  const unsigned digits = std::max({(bitWidth(value) + 3) / 4, width, 1U});
  value <<= 64 - 4 * digits;
  store(out, spread(value >> 32));
  if (digits > 8) store(out + 8, spread(value & 0xffffffff));
  return out + digits;
}

}  // namespace clp
