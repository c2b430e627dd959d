#include "encode/cost_model.h"

#include "format/predictor.h"
#include "format/split_codec.h"

namespace clp {

uint64_t CostModel::costOf(std::span<const uint64_t> codes, size_t total, bool words) {
  const size_t size = codes.size();
  const unsigned bits = bitWidth(size) + 2;
  const size_t mask = (size_t{1} << bits) - 1;
  places_.assign(mask + 1, 0);
  successors_.assign(mask + 1, 0);
  entries_.resize(size + 1);

  // Count each code, and how often it is foreseen by the two before it, as a match finder would.
  uint32_t distinct = 0;
  uint32_t run = 0;
  uint64_t context = 0;
  for (const uint64_t code : codes) {
    size_t at = placeOfKey(code, 64 - bits);
    while (places_[at] != 0 && entries_[places_[at]].code != code) at = (at + 1) & mask;
    if (places_[at] == 0) {
      places_[at] = static_cast<uint16_t>(++distinct);
      entries_[distinct] = {code, 0, 0};
    }
    const uint16_t id = places_[at];
    uint16_t& successor = successors_[placeOfKey(context, 64 - bits)];
    run = successor == id ? run + 1 : 0;
    successor = id;
    context = (context << 16 | id) & 0xffffffff;
    ++entries_[id].count;
    entries_[id].unforeseen += run < 2 ? 1 : 0;
  }

  std::array<uint32_t, kSplitTokens.size()> tokens{};
  uint64_t extra_bits = 0;
  uint64_t unforeseen = 0;
  uint64_t by_table = 0;
  uint64_t entry_bits = 0;
  uint64_t once = 0;
  uint64_t twice = 0;
  for (uint32_t id = 1; id <= distinct; ++id) unforeseen += entries_[id].unforeseen;
  const uint32_t log_all = log2Fixed(unforeseen);
  for (uint32_t id = 1; id <= distinct; ++id) {
    const Entry& entry = entries_[id];
    const unsigned token = splitTokenOf(entry.code);
    tokens[token] += entry.unforeseen;
    extra_bits += uint64_t{entry.unforeseen} * kSplitTokens[token].bits;
    entry_bits += words ? 4 : bitWidth(entry.code) + 2;
    once += entry.count == 1 ? 1 : 0;
    twice += entry.count == 2 ? 1 : 0;
    if (entry.count > 1) {
      by_table +=
          uint64_t{entry.unforeseen} * std::max(log_all - log2Fixed(entry.unforeseen), 256U);
    }
  }
  // A code seen once stands for all that the sample missed. Chao's estimate gives their number.
  const uint64_t population = std::min<uint64_t>(distinct + once * once / (2 * twice + 2),
                                                 distinct + once * (total - size) / size);
  const uint64_t fresh = std::min<uint64_t>(once * 256, population * size * 256 / total);
  by_table += once * (log_all - log2Fixed(once)) +
              (once * 256 - fresh) * log2Fixed(population) / 256 +
              entry_bits * 256 * population * size / total / distinct;
  uint64_t by_size = extra_bits * 256;
  for (const uint32_t count : tokens) {
    if (count != 0) by_size += uint64_t{count} * std::max(log_all - log2Fixed(count), 256U);
  }
  return (words ? by_table : std::min(by_size, by_table)) + (size - unforeseen) * 16;
}

}  // namespace clp
