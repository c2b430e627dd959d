// A Bloom filter of a block's plain words, and of their pairs (docs/format.md). It is about the
// text, however that was cut. For about 1% of the size of a block with many templates, a search for
// other words unpacks none of it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "format/bytes.h"

namespace clp {

/// The keys that any row holds if it holds `text`.
std::vector<uint64_t> filterKeysWithin(std::string_view text);

/// An empty filter may hold anything.
bool filterMayHold(std::string_view filter, uint64_t key);

class WordFilterWriter {
 public:
  /// `text_size` is about that of all the text to come.
  explicit WordFilterWriter(size_t text_size);

  /// Its ends count as the ends of rows. `kPadding` readable bytes must follow it.
  void add(std::string_view text);

  /// The smallest filter that still rules out most keys.
  std::string finish();

 private:
  std::string bits_;
};

}  // namespace clp
