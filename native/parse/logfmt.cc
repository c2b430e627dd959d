#include "parse/logfmt.h"

#include "parse/characters.h"

namespace clp {
namespace {

constexpr size_t kMaxKeySize = 128;

bool opensKey(char c) {
  return isLetter(c) || c == '_' || c == '@' || static_cast<uint8_t>(c) >= 0x80;
}
bool isKeyByte(char c) { return opensKey(c) || isTokenByte(c) || c == '/'; }
bool endsValue(char c) { return static_cast<uint8_t>(c) <= ' '; }

/// Whether a comma or a semicolon parts two pairs, or ends a clause, rather than lies in a value.
bool partsAt(std::string_view line, size_t at) {
  const std::string_view rest = line.substr(at + 1, kMaxKeySize + 1);
  if (rest.empty() || endsValue(rest[0])) return true;
  const auto* end = std::ranges::find_if_not(rest, isKeyByte);
  return opensKey(rest[0]) && end != rest.end() && *end == '=';
}

size_t endOfBareValue(std::string_view line, size_t at) {
  for (size_t depth = 0; at < line.size() && !endsValue(line[at]); ++at) {
    const char c = line[at];
    if (c == '(' || c == '[' || c == '{') ++depth;
    if ((c == ')' || c == ']' || c == '}') && depth-- == 0) break;
    if ((c == ',' || c == ';') && depth == 0 && partsAt(line, at)) break;
  }
  return at;
}

/// The closing quote, or the end of the line.
size_t endOfQuotedValue(std::string_view line, size_t at) {
  for (; at < line.size() && line[at] != '"'; ++at) at += line[at] == '\\' ? 1 : 0;
  return std::min(at, line.size());
}

}  // namespace

std::optional<LogfmtPair> nextPair(std::string_view line, size_t& at) {
  for (size_t equals = line.find('=', at); equals != std::string_view::npos;
       equals = line.find('=', equals + 1)) {
    size_t begin = equals;
    while (begin > at && isKeyByte(line[begin - 1])) --begin;
    const bool set_apart =
        begin == 0 || endsValue(line[begin - 1]) ||
        std::string_view("([{,;").find(line[begin - 1]) != std::string_view::npos;
    if (begin == equals || equals - begin > kMaxKeySize || !opensKey(line[begin]) || !set_apart)
      continue;
    const std::string_view key = line.substr(begin, equals - begin);
    if (line.substr(equals + 1).starts_with('"')) {
      if (const size_t quote = endOfQuotedValue(line, equals + 2); quote < line.size()) {
        at = quote + 1;
        return LogfmtPair{key, line.substr(equals + 2, quote - equals - 2), true};
      }
    }
    at = endOfBareValue(line, equals + 1);
    return LogfmtPair{key, line.substr(equals + 1, at - equals - 1), false};
  }
  return {};
}

}  // namespace clp
