// A skeleton is a line with its variables taken out. It is a list of pieces, each a 32-bit tag (the
// size of a literal, and the kind of the slot after it) and the literal. The last has no slot.
#pragma once

#include <cstdint>
#include <string_view>

#include "format/head.h"

namespace clp {

/// A slot's type and shape in one number.
class SlotKind {
 public:
  static constexpr unsigned kBits = 9;

  constexpr SlotKind(SlotType type, unsigned shape)
      : code_(type == SlotType::kTime ? kTimeFlag | shape
                                      : static_cast<unsigned>(type) << 5 | shape) {}
  static constexpr SlotKind end() { return SlotKind(kTimeFlag - 1); }
  static constexpr SlotKind fromTag(uint32_t tag) { return SlotKind(tag & ((1U << kBits) - 1)); }

  constexpr uint32_t code() const { return code_; }
  constexpr bool isEnd() const { return code_ == end().code_; }
  constexpr SlotType type() const {
    return code_ >= kTimeFlag ? SlotType::kTime : static_cast<SlotType>(code_ >> 5);
  }
  constexpr uint8_t shape() const {
    return static_cast<uint8_t>(code_ >= kTimeFlag ? code_ : code_ & 31);
  }

 private:
  static constexpr uint32_t kTimeFlag = 256;

  explicit constexpr SlotKind(uint32_t code) : code_(code) {}

  uint32_t code_;
};

/// The longest line that a skeleton can describe.
inline constexpr size_t kMaxSkeletonLine = (size_t{1} << (32 - SlotKind::kBits)) - 1;

struct Piece {
  std::string_view literal;
  SlotKind kind;
};

/// Writes a piece, and up to 32 bytes past the end that it returns. Reads as far past the literal.
inline char* putPiece(char* out, const char* literal, size_t size, SlotKind kind) {
  store(out, static_cast<uint32_t>(size << SlotKind::kBits | kind.code()));
  return copyPadded(out + sizeof(uint32_t), literal, size);
}

/// Removes the first piece of a skeleton.
inline Piece takePiece(std::string_view& skeleton) {
  const auto tag = load<uint32_t>(skeleton.data());
  const std::string_view literal(skeleton.data() + sizeof tag, tag >> SlotKind::kBits);
  skeleton.remove_prefix(sizeof tag + literal.size());
  return {literal, SlotKind::fromTag(tag)};
}

}  // namespace clp
