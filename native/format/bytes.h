// Unaligned words, variable-length integers, and a reader that distrusts what it reads.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

#include "format/error.h"
#include "format/pod_vector.h"

namespace clp {

static_assert(std::endian::native == std::endian::little, "the core needs a little-endian CPU");

template <class T>
T load(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
void store(void* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

/// Copies in 32-byte steps, so it reads and writes up to 32 bytes too many. Returns `to + size`.
inline char* copyPadded(char* to, const char* from, size_t size) {
  std::memcpy(to, from, 32);
  for (size_t done = 32; done < size; done += 32) std::memcpy(to + done, from + done, 32);
  return to + size;
}

inline std::string_view view(const Bytes& bytes) { return {bytes.data(), bytes.size()}; }
inline void append(Bytes& to, std::string_view text) { to.append(text.data(), text.size()); }

/// Values are two's complement in a `uint64_t`, so that sums and differences wrap.
inline uint64_t zigzag(uint64_t value) { return (value << 1) ^ (0 - (value >> 63)); }
inline uint64_t unzigzag(uint64_t code) { return (code >> 1) ^ (0 - (code & 1)); }
inline int64_t asSigned(uint64_t value) { return static_cast<int64_t>(value); }
inline uint64_t asUnsigned(int64_t value) { return static_cast<uint64_t>(value); }
inline uint64_t magnitude(uint64_t value) { return asSigned(value) < 0 ? 0 - value : value; }
inline unsigned bitWidth(uint64_t value) { return static_cast<unsigned>(std::bit_width(value)); }
inline unsigned lowestBit(uint64_t mask) { return static_cast<unsigned>(std::countr_zero(mask)); }

/// `flag ? a : b` for a flag of 0 or 1, which the compiler cannot make a branch of.
inline uint64_t select(uint64_t flag, uint64_t a, uint64_t b) { return b ^ ((a ^ b) & (0 - flag)); }

inline constexpr size_t kMaxVarintBytes = 10;

inline char* putVarint(char* to, uint64_t value) {
  for (; value >= 0x80; value >>= 7) *to++ = static_cast<char>(value | 0x80);
  *to++ = static_cast<char>(value);
  return to;
}

inline void putVarint(Bytes& to, uint64_t value) {
  to.commit(putVarint(to.room(kMaxVarintBytes), value));
}

/// Reads stored bytes in order, and throws rather than pass their end.
class ByteReader {
 public:
  ByteReader() = default;
  explicit ByteReader(std::string_view bytes) : at_(bytes.data()), end_(at_ + bytes.size()) {}

  size_t remaining() const { return static_cast<size_t>(end_ - at_); }

  uint8_t byte() {
    if (at_ == end_) throwDamaged("a section ends early");
    return static_cast<uint8_t>(*at_++);
  }

  uint64_t varint() {
    uint64_t value = byte();
    if (value < 0x80) return value;
    value &= 0x7f;
    for (unsigned shift = 7; shift < 64; shift += 7) {
      const uint64_t next = byte();
      value |= (next & 0x7f) << shift;
      if (next < 0x80) return value;
    }
    throwDamaged("a number is too long");
  }

  void varints(std::span<uint64_t> values) {
    ByteReader in = *this;  // a copy stays in registers
    for (size_t i = 0; i < values.size();) {
      if (values.size() - i >= 8 && in.remaining() >= 8) {
        // Most values are one byte long. Take eight, and keep those before the first that is not.
        const auto word = load<uint64_t>(in.at_);
        for (unsigned k = 0; k < 8; ++k) values[i + k] = (word >> (8 * k)) & 0xff;
        const unsigned single = lowestBit(word & 0x8080808080808080) / 8;
        in.at_ += single;
        i += single;
        if (single == 8) continue;
      }
      values[i++] = in.varint();
    }
    *this = in;
  }

  /// Calls `visit` on each of the next `count` varints. It is quick if they are a mix of one and
  /// two bytes.
  template <class Visit>
  void forEachVarint(size_t count, Visit visit) {
    const char* at = at_;
    for (const char* const end = end_; count > 0; --count) {
      const uint64_t pair = end - at >= 2 ? load<uint16_t>(at) : 0x8080;
      if ((pair & 0x8080) == 0x8080) [[unlikely]] {
        at_ = at;
        visit(varint());
        at = at_;
        continue;
      }
      const uint64_t longer = pair >> 7 & 1;
      at += 1 + longer;
      visit((pair & 0x7f) | (pair >> 1 & 0x3f80 & (0 - longer)));
    }
    at_ = at;
  }

  /// A varint of at most `limit`, which must fit 32 bits.
  uint32_t upTo(uint64_t limit, const char* field) {
    const uint64_t value = varint();
    if (value > limit) throwOverLimit(field, value, limit);
    return static_cast<uint32_t>(value);
  }

  /// A varint that picks one of `count` items.
  uint32_t index(uint64_t count, const char* field) {
    const uint64_t value = varint();
    if (value >= count) throwOverLimit(field, value + 1, count);
    return static_cast<uint32_t>(value);
  }

  std::string_view take(uint64_t size) {
    if (size > remaining()) throwDamaged("a section ends early");
    const std::string_view taken(at_, size);
    at_ += size;
    return taken;
  }

 private:
  const char* at_ = nullptr;
  const char* end_ = nullptr;
};

}  // namespace clp
