#include "format/word_filter.h"

#include <algorithm>

#include "format/frame.h"

namespace clp {
namespace {

constexpr size_t kLeastLetters = 5;
constexpr unsigned kBitsOfKey = 3;
constexpr size_t kMaxFilterBytes = size_t{1} << 18;

bool isLetter(char c) { return static_cast<uint8_t>((c | 0x20) - 'a') < 26; }
bool isDigit(char c) { return static_cast<uint8_t>(c - '0') < 10; }
bool joinsWords(char c) { return c == '.' || c == '-' || c == '_'; }

/// A bit for each of 64 bytes.
uint64_t lettersAt(const char* at) {
  constexpr uint64_t kEach = 0x0101010101010101;
  constexpr uint64_t kHigh = 0x80 * kEach;
  uint64_t letters = 0;
  for (unsigned shift = 0; shift < 64; shift += 8) {
    const auto bytes = load<uint64_t>(at + shift);
    const uint64_t low = (bytes & ~kHigh) | 0x20 * kEach;
    const uint64_t flags = (low + (0x80 - 'a') * kEach) & ~(low + (0x7f - 'z') * kEach) & ~bytes;
    letters |= ((flags & kHigh) * 0x0002040810204081) >> 56 << shift;
  }
  return letters;
}

/// `outside` stands for the bytes before and after the text.
template <class Visit>
void forEachKey(std::string_view text, char outside, Visit visit) {
  constexpr size_t kStep = 56;
  size_t pair_begin = 0;
  size_t next_of_pair = SIZE_MAX;
  uint64_t carry = 0;
  for (size_t at = 0; at < text.size(); at += kStep) {
    const uint64_t letters = lettersAt(text.data() + at);
    uint64_t starts = ~(letters << 1 | carry) & ((uint64_t{1} << kStep) - 1);
    carry = letters >> (kStep - 1) & 1;
    for (size_t i = 0; i < kLeastLetters; ++i) starts &= letters >> i;
    for (; starts != 0; starts &= starts - 1) {
      const size_t begin = at + lowestBit(starts);
      size_t end = std::min(begin + static_cast<size_t>(std::countr_one(letters >> (begin - at))),
                            text.size());
      if (begin + kLeastLetters > end) return;
      while (end < text.size() && isLetter(text[end])) ++end;
      const char before = begin > 0 ? text[begin - 1] : outside;
      const char after = end < text.size() ? text[end] : outside;
      if (isDigit(before) || isDigit(after)) continue;
      visit(hash64(text.substr(begin, end - begin)));
      if (begin == next_of_pair && !joinsWords(after))
        visit(hash64(text.substr(pair_begin, end - pair_begin)));
      pair_begin = begin;
      next_of_pair = after == ' ' && !joinsWords(before) ? end + 1 : SIZE_MAX;
    }
  }
}

size_t placeOf(uint64_t key, unsigned i, size_t bytes) {
  return (key >> (21 * i) & 0x1fffff) % (8 * bytes);
}

}  // namespace

std::vector<uint64_t> filterKeysWithin(std::string_view text) {
  Bytes padded;
  append(padded, text);
  std::vector<uint64_t> keys;
  // A word at either end may be a part of a longer one.
  forEachKey(view(padded), '0', [&](uint64_t key) { keys.push_back(key); });
  return keys;
}

bool filterMayHold(std::string_view filter, uint64_t key) {
  for (unsigned i = 0; i < kBitsOfKey && !filter.empty(); ++i) {
    const size_t place = placeOf(key, i, filter.size());
    if ((filter[place / 8] >> place % 8 & 1) == 0) return false;
  }
  return true;
}

WordFilterWriter::WordFilterWriter(size_t text_size)
    : bits_(std::clamp<size_t>(std::bit_ceil(text_size / 32), 64, kMaxFilterBytes), '\0') {}

void WordFilterWriter::add(std::string_view text) {
  forEachKey(text, '\n', [bits = bits_.data(), mask = 8 * bits_.size() - 1](uint64_t key) {
    for (unsigned i = 0; i < kBitsOfKey; ++i, key >>= 21)
      bits[(key & mask) / 8] = static_cast<char>(bits[(key & mask) / 8] | 1 << key % 8);
  });
}

std::string WordFilterWriter::finish() {
  // Laying one half over the other gives the filter of half the size.
  while (bits_.size() > 8) {
    std::string half = bits_.substr(0, bits_.size() / 2);
    size_t set = 0;
    for (size_t at = 0; at < half.size(); at += 8) {
      const uint64_t word = load<uint64_t>(&half[at]) | load<uint64_t>(&bits_[half.size() + at]);
      store(&half[at], word);
      set += static_cast<size_t>(std::popcount(word));
    }
    if (set > 4 * half.size()) break;
    bits_ = std::move(half);
  }
  return std::move(bits_);
}

}  // namespace clp
