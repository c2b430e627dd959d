#include "parse/json_values.h"

#include <algorithm>
#include <charconv>
#include <optional>

#include "parse/level.h"
#include "parse/utf8.h"

namespace clp {
namespace {

/// Reads "\uXXXX" at the start of `text`.
std::optional<uint32_t> readCodeUnit(std::string_view text) {
  uint32_t unit = 0;
  if (text.size() < 6 || !text.starts_with("\\u") ||
      std::from_chars(&text[2], &text[2] + 4, unit, 16).ptr != &text[2] + 4) {
    return {};
  }
  return unit;
}

}  // namespace

std::string_view unescapeJson(std::string_view text, Bytes& buffer) {
  size_t escape = text.find('\\');
  if (escape == std::string_view::npos) return text;
  buffer.clear();
  for (; escape < text.size() - std::min<size_t>(text.size(), 1); escape = text.find('\\')) {
    append(buffer, text.substr(0, escape));
    text.remove_prefix(escape);
    if (const std::optional<uint32_t> unit = readCodeUnit(text)) {
      text.remove_prefix(6);
      uint32_t code = *unit;
      if (const uint32_t low = readCodeUnit(text).value_or(0);
          code >> 10 == 0x36 && low >> 10 == 0x37) {
        code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
        text.remove_prefix(6);
      }
      appendUtf8(code >> 11 == 0x1b ? 0xfffd : code, buffer);
    } else if (const size_t known = std::string_view("\"\\/bfnrt").find(text[1]);
               known != std::string_view::npos) {
      buffer.push("\"\\/\b\f\n\r\t"[known]);
      text.remove_prefix(2);
    } else {
      append(buffer, text.substr(0, 2));
      text.remove_prefix(2);
    }
  }
  append(buffer, text);
  return view(buffer);
}

void appendEscaped(std::string_view text, Bytes& out) {
  constexpr std::string_view kSpecial = "\"\\\n\r\t\b\f";
  const auto needs_escape = [](char byte) {
    return static_cast<uint8_t>(byte) < ' ' || byte == '"' || byte == '\\';
  };
  for (;;) {
    const auto* at = std::ranges::find_if(text, needs_escape);
    append(out, {text.begin(), at});
    if (at == text.end()) return;
    out.push('\\');
    if (const size_t known = kSpecial.find(*at); known != std::string_view::npos) {
      out.push("\"\\nrtbf"[known]);
    } else {
      append(out, *at < 16 ? "u000" : "u001");
      out.push("0123456789abcdef"[*at & 15]);
    }
    text = {at + 1, text.end()};
  }
}

Level levelOfScalar(std::string_view text) {
  uint64_t number = 0;
  const char* const end = text.data() + text.size();
  if (!text.empty() && std::from_chars(text.data(), end, number).ptr == end)
    return levelOfNumber(number);
  if (text.size() == 1 || (text.size() == 2 && text[0] == 'D' && isDigit(text[1]))) {
    const size_t letter = std::string_view("DIWEF").find(text[0]);
    if (letter != std::string_view::npos) {
      return static_cast<Level>(static_cast<size_t>(Level::kDebug) + letter);
    }
  }
  return text == "http" ? Level::kDebug : levelOfWord(text);  // winston has it below info
}

}  // namespace clp
