#include "query/needle.h"

#include <algorithm>
#include <cassert>

#include "format/bytes.h"

namespace clp {
namespace {

/// Roughly how common a byte is in logs: higher for those earlier in this list, 0 for the rest.
size_t commonness(unsigned byte) {
  constexpr std::string_view kOrder = " e0taorisn1c:.2l-pdu/m\"3,45h6789fgb=_kv";
  const size_t place = kOrder.find(static_cast<char>(byte));
  return place == std::string_view::npos ? 0 : kOrder.size() - place;
}

}  // namespace

Needle::Needle(std::span<const ByteSet> positions) : size_(positions.size()) {
  assert(size_ >= 1 && size_ <= kMaxSize);
  std::array<size_t, 2> costs = {SIZE_MAX, SIZE_MAX};
  for (size_t offset = 0; offset < size_; ++offset) {
    unsigned any = 0;
    unsigned all = 0xff;
    size_t cost = 0;
    for (unsigned byte = 0; byte < 256; ++byte) {
      if (!positions[offset][byte]) continue;
      masks_[byte] |= first() << offset;
      any |= byte;
      all &= byte;
      cost += commonness(byte) + 1;
    }
    Probe probe{offset, static_cast<uint8_t>(any ^ all), static_cast<uint8_t>(any)};
    for (size_t i = 0; i < probes_.size(); ++i) {
      if (cost >= costs[i]) continue;
      std::swap(cost, costs[i]);
      std::swap(probe, probes_[i]);
    }
  }
}

bool Needle::matchesAt(const char* at) const {
  for (uint64_t position = first(); position != 0; position <<= 1) {
    if ((accepting(*at++) & position) == 0) return false;
  }
  return true;
}

size_t Needle::find(std::string_view text, size_t from) const {
  constexpr size_t kStep = 32;
  const auto [a, b] = probes_;
  for (; from + size_ <= text.size(); from += kStep) {
    const auto* at = reinterpret_cast<const uint8_t*>(text.data() + from);
    std::array<uint8_t, kStep> passed;  // NOLINT(*-member-init): the loop fills it
    // Compilers turn this loop into vector compares on every CPU.
    for (size_t i = 0; i < kStep; ++i) {
      passed[i] =
          static_cast<uint8_t>(static_cast<uint8_t>(at[a.offset + i] | a.ignored_bits) == a.value) &
          static_cast<uint8_t>(static_cast<uint8_t>(at[b.offset + i] | b.ignored_bits) == b.value);
    }
    const auto words = std::bit_cast<std::array<uint64_t, kStep / 8>>(passed);
    if ((words[0] | words[1] | words[2] | words[3]) == 0) continue;
    for (size_t word = 0; word < words.size(); ++word) {
      for (uint64_t flags = words[word]; flags != 0; flags &= flags - 1) {
        const size_t start = from + 8 * word + lowestBit(flags) / 8;
        if (start + size_ <= text.size() && matchesAt(text.data() + start)) return start;
      }
    }
  }
  return std::string_view::npos;
}

uint64_t Needle::begunIn(std::string_view text) const {
  // Step back from the end with every prefix at once. Most fail at the first byte.
  uint64_t state = 0;
  uint64_t prefixes = ~kFound;
  for (size_t back = 0; back < text.size() && prefixes != 0; ++back) {
    prefixes &= accepting(text[text.size() - 1 - back]) << back;
    const uint64_t whole = prefixes & (first() << back);
    state |= whole;
    prefixes ^= whole;
  }
  return state;
}

}  // namespace clp
