// The tags and the big-endian numbers of upstream CLP's IR streams. docs/ir.md says how they map to
// events.
#pragma once

#include <cstdint>
#include <string_view>

#include "format/bytes.h"

namespace clp::ir {

/// Where several follow a named one, they are the same with numbers or lengths of 2, 4 and 8 bytes.
enum Tag : uint8_t {
  kEnd = 0x00,
  kDictionaryVariable = 0x11,
  kFourByteVariable = 0x18,
  kEightByteVariable = 0x19,
  kLogtype = 0x21,
  kTimestamp = 0x30,
  kTimestampDelta = 0x31,
  kUtcOffset = 0x3f,
  kString = 0x41,
  kInteger = 0x51,
  kFloat = 0x56,
  kTrue = 0x57,
  kFalse = 0x58,
  kFourByteText = 0x59,
  kEightByteText = 0x5a,
  kEmpty = 0x5e,
  kNull = 0x5f,
  kParentId = 0x60,
  kNodeId = 0x65,
  kIntegerNode = 0x71,
  kFloatNode = 0x72,
  kBooleanNode = 0x73,
  kStringNode = 0x74,
  kArrayNode = 0x75,
  kObjectNode = 0x76,
};

/// The bytes of a logtype that stand for variables, and the one that makes the next literal.
inline constexpr char kIntegerMark = 0x11;
inline constexpr char kDictionaryMark = 0x12;
inline constexpr char kFloatMark = 0x13;
inline constexpr char kEscape = '\\';

inline constexpr int64_t kNanosPerMilli = 1'000'000;
/// One event, as text.
inline constexpr size_t kMaxEventBytes = size_t{128} << 20;

inline bool isAmong(uint8_t tag, Tag first, unsigned count) {
  return tag - first >= 0 && static_cast<unsigned>(tag - first) < count;
}

/// The bytes end within a packet.
struct CutShort : std::exception {};

class WireReader {
 public:
  explicit WireReader(std::string_view bytes) : rest_(bytes) {}

  std::string_view rest() const { return rest_; }

  uint8_t peek() const {
    if (rest_.empty()) throw CutShort();
    return static_cast<uint8_t>(rest_[0]);
  }

  uint8_t tag() { return static_cast<uint8_t>(take(1)[0]); }

  uint64_t bits(size_t bytes) {
    uint64_t value = 0;
    for (const char byte : take(bytes)) value = value << 8 | static_cast<uint8_t>(byte);
    return value;
  }

  int64_t number(size_t bytes) {
    const size_t unused = 64 - 8 * bytes;
    return asSigned(bits(bytes) << unused) >> unused;
  }

  /// These two read what follows `tag`, which is among those from `first`.
  int64_t numberAfter(uint8_t tag, Tag first) { return number(size_t{1} << (tag - first)); }
  std::string_view bytesAfter(uint8_t tag, Tag first) {
    const uint64_t size = bits(size_t{1} << (tag - first));
    if (size > kMaxEventBytes) throwOverLimit("a length", size, kMaxEventBytes);
    return take(size);
  }

 private:
  std::string_view take(size_t size) {
    if (size > rest_.size()) throw CutShort();
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  std::string_view rest_;
};

inline void putBits(Bytes& out, unsigned tag, uint64_t value, size_t bytes) {
  char* at = out.room(1 + bytes);
  *at++ = static_cast<char>(tag);
  while (bytes > 0) *at++ = static_cast<char>(value >> (8 * --bytes));
  out.commit(at);
}

/// These two take the smallest of the tags from `first` that fits.
inline void putNumber(Bytes& out, Tag first, int64_t value) {
  const unsigned width = bitWidth(zigzag(asUnsigned(value)));
  const unsigned step = width <= 8 ? 0 : width <= 16 ? 1 : width <= 32 ? 2 : 3;
  putBits(out, first + step, asUnsigned(value), size_t{1} << step);
}
inline void putBytes(Bytes& out, Tag first, std::string_view bytes) {
  const unsigned step = bytes.size() <= UINT8_MAX ? 0 : bytes.size() <= UINT16_MAX ? 1 : 2;
  putBits(out, first + step, bytes.size(), size_t{1} << step);
  append(out, bytes);
}

}  // namespace clp::ir
