#include "parse/json_scanner.h"

#include "format/find_bytes.h"

namespace clp {

bool skipValidContainer(const char*& at, const char* end) {
  uint64_t in_string = 0;
  uint64_t escaped_first = 0;
  size_t depth = 0;
  for (const char* chunk = at; chunk < end; chunk += 64) {
    uint64_t escaped = std::exchange(escaped_first, 0);
    for (uint64_t left = findBytes(chunk, '\\') & ~escaped; left != 0;) {
      const uint64_t backslash = left & (0 - left);
      escaped |= backslash << 1;
      escaped_first = backslash >> 63;
      left &= ~(backslash | backslash << 1);
    }
    // Each bit becomes the parity of the quotes up to it.
    uint64_t quoted = findBytes(chunk, '"') & ~escaped;
    for (unsigned shift = 1; shift < 64; shift *= 2) quoted ^= quoted << shift;
    quoted ^= in_string;
    in_string = 0 - (quoted >> 63);
    // Square brackets differ from curly ones in one bit.
    const uint64_t opening = findBytes(chunk, '{', 0x20) & ~quoted;
    const uint64_t closing = findBytes(chunk, '}', 0x20) & ~quoted;
    for (uint64_t left = opening | closing; left != 0; left &= left - 1) {
      depth += 2 * (opening >> lowestBit(left) & 1) - 1;
      if (depth != 0) continue;
      if (lowestBit(left) >= static_cast<size_t>(end - chunk)) return false;
      at = chunk + lowestBit(left) + 1;
      return true;
    }
  }
  return false;
}

}  // namespace clp
