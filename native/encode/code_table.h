// Replaces a column's codes by indexes into a table of the distinct ones. Every column of words has
// one. For numbers that recur, such as ports and sizes, it makes logs 3% smaller, and some 20%.
#pragma once

#include <span>
#include <vector>

#include "parse/intern_table.h"

namespace clp {

class CodeTable {
 public:
  /// Gives up past `max_entries`.
  bool indexNumbers(std::span<const uint64_t> codes, size_t max_entries);
  /// Appends the words of the table to `words`. No code has a bit that `all_bits` lacks.
  void indexWords(std::span<const uint64_t> codes, uint64_t all_bits, PodVector<uint32_t>& words);

  /// 0 for code 0, 1 for a code's first appearance, else its place in the table plus 1.
  std::span<const uint64_t> indexes() const { return indexes_; }

  // These are for numbers.
  uint32_t entryCount() const { return entries_.size() - 1; }
  /// What is stored of an entry, counting from 1.
  uint64_t stepTo(uint32_t entry) const { return zigzag(entries_[entry] - entries_[entry - 1]); }

 private:
  /// Entry 0 is code 0.
  KeyTable entries_;
  /// The codes of words are small enough to be places in this. It is all zero between calls.
  std::vector<uint32_t> word_indexes_;
  PodVector<uint64_t> indexes_;
};

}  // namespace clp
