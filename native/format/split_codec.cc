#include "format/split_codec.h"

namespace clp {
namespace {

/// The most bits that one unaligned word holds at any bit position.
constexpr unsigned kWordBits = 56;

uint64_t lowBits(uint64_t value, unsigned bits) { return value & ((uint64_t{1} << bits) - 1); }

}  // namespace

void writeSplit(std::span<const uint64_t> codes, Bytes& tokens, Bytes& extra_bits) {
  char* token_at = tokens.room(codes.size());
  char* bits_at = extra_bits.room(codes.size() * sizeof(uint64_t));
  uint64_t pending = 0;
  unsigned pending_bits = 0;
  const auto put = [&](uint64_t value, unsigned bits) {
    pending |= value << pending_bits;
    pending_bits += bits;
    store(bits_at, pending);
    bits_at += pending_bits / 8;
    pending >>= pending_bits & ~7U;
    pending_bits &= 7;
  };
  for (const uint64_t code : codes) {
    const unsigned token = splitTokenOf(code);
    *token_at++ = static_cast<char>(token);
    const auto [base, bits] = kSplitTokens[token];
    const uint64_t extra = (code - base) >> 1;
    if (bits <= kWordBits) {
      put(extra, bits);
    } else {
      put(lowBits(extra, kWordBits), kWordBits);
      put(extra >> kWordBits, bits - kWordBits);
    }
  }
  tokens.commit(token_at);
  extra_bits.commit(bits_at + (pending_bits != 0 ? 1 : 0));
}

void SplitReader::read(std::span<uint64_t> codes) {
  const char* token_at = tokens_.take(codes.size()).data();
  const uint64_t end = extra_bits_.size() * 8;
  const char* words = extra_bits_.data();
  uint64_t position = position_;
  const auto take = [&](unsigned bits) {
    const uint64_t word = load<uint64_t>(words + position / 8) >> (position % 8);
    position += bits;
    return lowBits(word, bits);
  };
  for (uint64_t& code : codes) {
    const auto token = static_cast<uint8_t>(*token_at++);
    if (token >= kSplitTokens.size()) throwDamaged("a number has no such token");
    const auto [base, bits] = kSplitTokens[token];
    uint64_t extra = 0;
    if (bits <= kWordBits) {
      extra = take(bits);
    } else {
      extra = take(kWordBits);
      extra |= take(bits - kWordBits) << kWordBits;
    }
    if (position > end) throwDamaged("a column ends early");
    code = base + 2 * extra;
  }
  position_ = position;
}

}  // namespace clp
