#include "query/needle.h"

#include <algorithm>
#include <cassert>

#include "format/find_bytes.h"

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
  std::array<size_t, 3> costs = {SIZE_MAX, SIZE_MAX, SIZE_MAX};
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
  const auto [a, b, c] = probes_;
  for (; from + size_ <= text.size(); from += 64) {
    const auto passing = [at = text.data() + from](const Probe& probe) {
      return findBytes(at + probe.offset, probe.value, probe.ignored_bits);
    };
    for (uint64_t flags = passing(a) & passing(b) & passing(c); flags != 0; flags &= flags - 1) {
      const size_t start = from + lowestBit(flags);
      if (start + size_ <= text.size() && matchesAt(text.data() + start)) return start;
    }
  }
  return std::string_view::npos;
}

uint64_t Needle::begunIn(std::string_view text) const {
  // Step back from the end with every prefix at once. Most fail within three bytes, which are
  // cheaper to take than to branch on.
  uint64_t state = 0;
  uint64_t prefixes = ~kFound;
  size_t back = 0;
  const auto step = [&] {
    prefixes &= accepting(text[text.size() - 1 - back]) << back;
    const uint64_t whole = prefixes & (first() << back++);
    state |= whole;
    prefixes ^= whole;
  };
  if (text.size() >= 3) {
    step();
    step();
    step();
  }
  while (back < text.size() && prefixes != 0) step();
  return state;
}

}  // namespace clp
