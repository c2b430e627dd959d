#pragma once

#include <random>
#include <string>
#include <vector>

#include "encode/block_encoder.h"

namespace clp::test {

class Random {
 public:
  explicit Random(uint64_t seed) : engine_(seed) {}

  uint64_t next() { return engine_(); }
  size_t below(size_t limit) { return engine_() % limit; }
  template <class Items>
  auto pick(const Items& items) {
    return items[below(std::size(items))];
  }

 private:
  std::mt19937_64 engine_;
};

/// Lines from a few random templates, with every kind of variable, related across lines and slots.
std::string randomLog(Random& random, size_t lines);

Bytes padded(std::string_view text);
/// Encodes `text` as one source, last changed on 1 June 2024.
std::vector<EncodedBlock> encodeText(std::string_view text, const EncodeOptions& options = {});
std::string decodeAll(const std::vector<EncodedBlock>& blocks);

}  // namespace clp::test
