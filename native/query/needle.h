// A run of up to 64 positions, each of which accepts a set of bytes: a stretch of a pattern.
//
// It is matched by Shift-And. A state has a bit for each position up to which the needle matches
// the end of the text so far. The last position is the top bit, `kFound`.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <span>
#include <string_view>

namespace clp {

using ByteSet = std::bitset<256>;

class Needle {
 public:
  static constexpr size_t kMaxSize = 64;
  static constexpr uint64_t kFound = uint64_t{1} << 63;

  explicit Needle(std::span<const ByteSet> positions);

  size_t size() const { return size_; }
  /// The bit of the first position.
  uint64_t first() const { return uint64_t{1} << (kMaxSize - size_); }
  /// The positions that accept a byte.
  uint64_t accepting(char byte) const { return masks_[static_cast<uint8_t>(byte)]; }

  /// The first match at or after `from`, or npos. `kPadding` readable bytes must follow `text`.
  size_t find(std::string_view text, size_t from) const;

  /// What becomes of the matches under way in `state` across `text`. `kFound` is set in the result
  /// if one of them ends there.
  uint64_t carry(uint64_t state, std::string_view text) const {
    uint64_t found = 0;
    for (size_t i = 0; i < text.size() && state != 0; ++i) {
      state = (state << 1) & accepting(text[i]);
      found |= state;
    }
    return state | (found & kFound);
  }

  /// The matches that begin in `text` and are under way at its end.
  uint64_t begunIn(std::string_view text) const;

 private:
  /// A quick test of one position, which passes at least the bytes that the position accepts.
  struct Probe {
    size_t offset = 0;
    uint8_t ignored_bits = 0xff;
    uint8_t value = 0xff;
  };

  bool matchesAt(const char* at) const;

  std::array<uint64_t, 256> masks_{};
  size_t size_;
  std::array<Probe, 3> probes_;
};

}  // namespace clp
