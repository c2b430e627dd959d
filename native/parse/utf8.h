#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "format/bytes.h"

namespace clp {

/// The size of the character at `text[at]`. A byte that starts no valid UTF-8 is one by itself.
inline size_t characterSize(std::string_view text, size_t at) {
  const auto byte = [&](size_t ahead) -> unsigned {
    return at + ahead < text.size() ? static_cast<uint8_t>(text[at + ahead]) : 0;
  };
  const unsigned lead = byte(0);
  if (lead < 0xc2 || lead > 0xf4) return 1;
  const size_t size = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  // These bounds rule out overlong forms, surrogates, and code points past U+10FFFF.
  const unsigned least = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
  const unsigned most = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
  if (byte(1) < least || byte(1) > most) return 1;
  for (size_t ahead = 2; ahead < size; ++ahead) {
    if ((byte(ahead) & 0xc0) != 0x80) return 1;
  }
  return size;
}

inline bool isInsideCharacter(std::string_view text, size_t at) {
  for (size_t back = 1; back <= 3 && back <= at; ++back) {
    if (characterSize(text, at - back) > back) return true;
  }
  return false;
}

inline bool isUtf8(std::string_view text) {
  for (size_t at = 0; at < text.size(); ++at) {
    while (at + 8 < text.size() && (load<uint64_t>(&text[at]) & 0x8080808080808080) == 0) at += 8;
    if (static_cast<uint8_t>(text[at]) < 0x80) continue;
    const size_t size = characterSize(text, at);
    if (size == 1) return false;
    at += size - 1;
  }
  return true;
}

/// `Out` is `Bytes` or a string.
template <class Out>
void appendUtf8(uint32_t code, Out& out) {
  const unsigned more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  std::array<char, 4> bytes{
      static_cast<char>(more == 0 ? code : 0xff80U >> more | code >> (6 * more))};
  for (unsigned i = 1; i <= more; ++i)
    bytes[i] = static_cast<char>(0x80 | ((code >> (6 * (more - i))) & 63));
  out.append(bytes.data(), more + 1);
}

}  // namespace clp
