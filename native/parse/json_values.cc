#include "parse/json_values.h"

#include <algorithm>
#include <charconv>

#include "parse/epoch.h"
#include "parse/level.h"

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

void appendUtf8(uint32_t code, Bytes& out) {
  const unsigned more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  out.push(static_cast<char>(more == 0 ? code : 0xff80U >> more | code >> (6 * more)));
  for (unsigned left = more; left-- > 0;)
    out.push(static_cast<char>(0x80 | ((code >> (6 * left)) & 63)));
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

std::optional<int64_t> timeOfScalar(std::string_view text, const SourceProfile& profile) {
  constexpr size_t kLongestDate = 32;
  Stamp stamp;
  if (!readFirstStamp(text, kLongestDate, stamp)) {
    const bool number = std::ranges::all_of(text, [](char c) { return isDigit(c) || c == '.'; });
    return number ? epochOfText(text) : std::nullopt;
  }
  return stamp.begin == 0 ? profile.timeOf(stamp) : std::nullopt;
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

Level levelOfNumber(uint64_t number) {
  constexpr std::array kSeverities = {Level::kFatal, Level::kFatal, Level::kFatal, Level::kError,
                                      Level::kWarn,  Level::kInfo,  Level::kInfo,  Level::kDebug};
  if (number < kSeverities.size()) return kSeverities[number];
  return number < 70 ? static_cast<Level>(number / 10) : Level::kUnknown;
}

}  // namespace clp
