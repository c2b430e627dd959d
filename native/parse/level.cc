#include "parse/level.h"

#include <algorithm>
#include <array>

#include "parse/characters.h"
#include "parse/stamp.h"

namespace clp {
namespace {

/// Enough to pass a syslog header and a connection's user and address.
constexpr int kTokensSearched = 20;

struct Spelling {
  std::string_view word;
  Level level;
};

constexpr auto kSpellings = std::to_array<Spelling>({
    {"info", Level::kInfo},        {"warn", Level::kWarn},       {"error", Level::kError},
    {"debug", Level::kDebug},      {"trace", Level::kTrace},     {"fatal", Level::kFatal},
    {"warning", Level::kWarn},     {"notice", Level::kInfo},     {"log", Level::kInfo},
    {"information", Level::kInfo}, {"inf", Level::kInfo},        {"wrn", Level::kWarn},
    {"err", Level::kError},        {"severe", Level::kError},    {"dbg", Level::kDebug},
    {"fine", Level::kDebug},       {"verbose", Level::kDebug},   {"trc", Level::kTrace},
    {"finer", Level::kTrace},      {"finest", Level::kTrace},    {"silly", Level::kTrace},
    {"critical", Level::kFatal},   {"crit", Level::kFatal},      {"alert", Level::kFatal},
    {"emerg", Level::kFatal},      {"emergency", Level::kFatal}, {"panic", Level::kFatal},
    {"ftl", Level::kFatal},
});

bool equalsLowerCase(std::string_view word, std::string_view lower) {
  return std::ranges::equal(word, lower, [](char a, char b) { return (a | 0x20) == b; });
}

bool isLevelKey(std::string_view word) {
  return std::ranges::any_of(std::array{"level", "lvl", "severity", "loglevel"},
                             [word](const char* key) { return equalsLowerCase(word, key); });
}

/// The level of klog's header, such as "W0102 15:04:05", if it begins at `at`.
Level klogLevel(std::string_view line, size_t at) {
  constexpr size_t kColon = 8;
  constexpr std::string_view kLetters = "IWEF";
  const size_t index = kLetters.find(line[at]);
  Stamp stamp;
  if (index == std::string_view::npos || at + kColon >= line.size() || line[at + kColon] != ':' ||
      !readStamp(line, at + kColon, stamp) || stamp.begin != at) {
    return Level::kUnknown;
  }
  return static_cast<Level>(static_cast<size_t>(Level::kInfo) + index);
}

}  // namespace

Level levelOfWord(std::string_view word) {
  for (const Spelling& spelling : kSpellings) {
    if (equalsLowerCase(word, spelling.word)) return spelling.level;
  }
  return Level::kUnknown;
}

Level levelOfLine(std::string_view line) {
  const char* const end = line.data() + line.size();
  const char* at = line.data();
  std::string_view previous_word;
  char before = ' ';
  for (int tokens = 0; tokens < kTokensSearched && at < end;) {
    if (const char* next = skipColourCode(at, end); next != at) {
      at = next;
      continue;
    }
    if (!isTokenByte(*at)) {
      before = *at++;
      continue;
    }
    ++tokens;
    const auto offset = static_cast<size_t>(at - line.data());
    const std::string_view word(at, std::find_if_not(at, end, isTokenByte));
    at += word.size();
    if (!std::ranges::all_of(word, isLetter)) {
      if (const Level level = klogLevel(line, offset); level != Level::kUnknown) return level;
      continue;
    }
    // Prose has words such as "error" too, so one in lower case needs to be set apart.
    const char after = at < end ? *at : ' ';
    const bool first = previous_word.empty() && (after == ':' || after == '\t' || offset != 0) &&
                       isBlank(before) && !equalsLowerCase(word, "log");
    const bool set_apart = before == '[' || (before == '<' && after == '>') ||
                           (before == ':' && after == ']') || isLevelKey(previous_word) || first;
    if (set_apart || std::ranges::all_of(word, isUpper)) {
      if (const Level level = levelOfWord(word); level != Level::kUnknown) return level;
    }
    previous_word = word;
  }
  return Level::kUnknown;
}

}  // namespace clp
