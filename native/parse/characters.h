// ASCII classes, whatever the locale.
#pragma once

#include <cstdint>
#include <string_view>

namespace clp {

inline constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

inline std::string_view withoutByteOrderMark(std::string_view text) {
  return text.substr(text.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0);
}

constexpr bool isDigit(char c) { return static_cast<uint8_t>(c - '0') < 10; }
constexpr bool isUpper(char c) { return static_cast<uint8_t>(c - 'A') < 26; }
constexpr bool isLetter(char c) { return static_cast<uint8_t>((c | 0x20) - 'a') < 26; }
constexpr bool isAlnum(char c) { return isDigit(c) || isLetter(c); }
constexpr bool isLowerHex(char c) { return isDigit(c) || static_cast<uint8_t>(c - 'a') < 6; }
constexpr bool isBlank(char c) { return c == ' ' || c == '\t'; }
constexpr bool isSpace(char c) { return isBlank(c) || c == '\r' || c == '\n'; }
constexpr unsigned digitValue(char c) { return static_cast<uint8_t>(c - '0'); }

/// A token is a run of these bytes. One that has a digit holds variables.
constexpr bool isTokenByte(char c) { return isAlnum(c) || c == '.' || c == '-' || c == '_'; }

/// Skips a terminal's control sequence (ESC, `[`, parameters, a final letter), if one is at `at`.
inline const char* skipColourCode(const char* at, const char* end) {
  if (end - at < 3 || at[0] != '\x1b' || at[1] != '[') return at;
  const char* last = at + 2;
  while (last < end && (isDigit(*last) || *last == ';')) ++last;
  return last < end && isLetter(*last) ? last + 1 : at;
}

}  // namespace clp
