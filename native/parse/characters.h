// ASCII classes, whatever the locale.
#pragma once

#include <algorithm>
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
  while (last < end && (isDigit(*last) || *last == ';' || *last == '?')) ++last;
  return last < end && isLetter(*last) ? last + 1 : at;
}

/// Whether a word may begin at `at`: no letter or digit is before it, but that of a colour code.
inline bool startsWord(const char* start, const char* at) {
  if (at == start || !isAlnum(at[-1])) return true;
  const char* code = at - 1;
  while (code > start && (isDigit(code[-1]) || code[-1] == ';' || code[-1] == '?')) --code;
  return code - start >= 2 && skipColourCode(code - 2, at) == at;
}

/// The first carriage return or newline from `at` on, or the end.
inline size_t findLineEnd(std::string_view text, size_t at) {
  constexpr size_t kStep = 512;
  for (; at < text.size(); at += kStep) {
    const std::string_view window = text.substr(at, kStep);
    const size_t newline = window.find('\n');
    const size_t found = std::min(newline, window.substr(0, newline).find('\r'));
    if (found != std::string_view::npos) return at + found;
  }
  return text.size();
}

inline bool equalsLowerCase(std::string_view word, std::string_view lower) {
  return std::ranges::equal(word, lower, [](char a, char b) { return (a | 0x20) == b; });
}

/// A stretch of some text, in bytes.
struct Span {
  size_t begin;
  size_t end;

  std::string_view of(std::string_view text) const { return text.substr(begin, end - begin); }
};

}  // namespace clp
