#include "encode/code_table.h"

namespace clp {

bool CodeTable::indexNumbers(std::span<const uint64_t> codes, size_t max_entries) {
  entries_.clear();
  entries_.intern(0);
  indexes_.resize(codes.size());
  uint64_t* out = indexes_.data();
  for (const uint64_t code : codes) {
    const uint32_t known = entries_.size();
    const uint32_t entry = code == 0 ? 0 : entries_.intern(code);
    if (entry > max_entries) return false;
    *out++ = entry == 0 ? 0 : entry == known ? 1 : entry + 1;
  }
  return true;
}

void CodeTable::indexWords(std::span<const uint64_t> codes, uint64_t all_bits,
                           PodVector<uint32_t>& words) {
  if (word_indexes_.size() <= all_bits) word_indexes_.resize(2 * all_bits, 0);
  uint32_t* const known = word_indexes_.data();
  indexes_.resize(codes.size());
  uint64_t* out = indexes_.data();
  const size_t first = words.size();
  for (const uint64_t code : codes) {
    *out++ = known[code];
    if ((known[code] | static_cast<uint32_t>(code == 0)) != 0) continue;
    out[-1] = 1;
    words.push(static_cast<uint32_t>(unzigzag(code - 1)));
    known[code] = static_cast<uint32_t>(words.size() - first + 1);
  }
  for (const uint32_t word : std::span(words).subspan(first)) known[zigzag(word) + 1] = 0;
}

}  // namespace clp
