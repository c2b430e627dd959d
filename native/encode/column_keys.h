// Slots with the same key share a column, across templates. A key only affects size.
#pragma once

#include <algorithm>
#include <cstdint>

#include "parse/characters.h"
#include "parse/intern_table.h"
#include "parse/skeleton.h"

namespace clp {

/// Keys for the slots of a line of text, in order: each is the text just before the slot, reaching
/// back over earlier slots until it has enough letters to tell one message from another.
class TextKeys {
 public:
  uint64_t next(const Piece& piece) {
    const std::string_view literal = piece.literal;
    const std::string_view tail = literal.substr(literal.size() - std::min(literal.size(), kReach));
    const uint64_t hash = hashPadded(tail);
    const bool tells = std::ranges::count_if(tail, isLetter) >= kLetters;
    if (tells) {
      key_ = hash;
      chained_ = 0;
    } else if (chained_ < kMaxChain) {
      key_ = combineHashes(key_, hash);
      ++chained_;
    }
    return key_;
  }

 private:
  static constexpr size_t kReach = 32;
  static constexpr int kLetters = 16;
  /// From here on, the items of a long list share one key.
  static constexpr unsigned kMaxChain = 32;

  uint64_t key_ = 0;
  unsigned chained_ = 0;
};

}  // namespace clp
