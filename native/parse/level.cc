#include "parse/level.h"

#include <algorithm>
#include <array>
#include <charconv>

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
    {"ftl", Level::kFatal},        {"note", Level::kInfo},       {"informational", Level::kInfo},
    {"vrb", Level::kTrace},        {"trac", Level::kTrace},      {"trce", Level::kTrace},
    {"debu", Level::kDebug},       {"dbug", Level::kDebug},      {"erro", Level::kError},
    {"eror", Level::kError},       {"fata", Level::kFatal},      {"pani", Level::kFatal},
    {"dpanic", Level::kFatal},
});

constexpr std::array<std::string_view, 4> kLevelKeys = {"level", "lvl", "severity", "loglevel"};

bool isLevelKey(std::string_view word) {
  return std::ranges::any_of(kLevelKeys,
                             [word](std::string_view key) { return equalsLowerCase(word, key); });
}

Level levelOfLetter(char letter) {
  const size_t index = std::string_view("VDIWEF").find(letter);
  return index == std::string_view::npos
             ? Level::kUnknown
             : static_cast<Level>(static_cast<size_t>(Level::kTrace) + index);
}

/// The level of klog's or glog's header, such as "W0102 15:04:05", if `word` begins it.
Level klogLevel(std::string_view line, size_t at, std::string_view word) {
  const size_t colon = at + word.size() + 3;
  Stamp stamp;
  const bool header = isUpper(word[0]) && colon < line.size() && line[colon] == ':' &&
                      readStamp(line, colon, DateOrder::kMonthFirst, stamp) && stamp.begin == at &&
                      stamp.printable_begin != at;
  return header ? levelOfLetter(word[0]) : Level::kUnknown;
}

/// Syslog's "<34>" at the start of a line.
Level priorityLevel(std::string_view line) {
  constexpr unsigned kLastPriority = 191;
  unsigned priority = kLastPriority + 1;
  const char* const end = line.data() + line.size();
  const char* after =
      line.starts_with('<') ? std::from_chars(line.data() + 1, end, priority).ptr : end;
  return after < end && *after == '>' && priority <= kLastPriority ? levelOfNumber(priority % 8)
                                                                   : Level::kUnknown;
}

/// Redis's sign, as in "1:M 01 Mar 2024 10:00:07.120 # ".
Level redisLevel(std::string_view line) {
  constexpr size_t kSign = 28;
  constexpr size_t kClock = 17;
  const size_t colon = line.substr(0, 10).find_first_not_of("0123456789");
  if (colon == 0 || colon == std::string_view::npos || line[colon] != ':') return Level::kUnknown;
  line.remove_prefix(colon);
  if (line.size() < kSign + 2 || !isUpper(line[1]) || line[kClock] != ':' ||
      line[kSign - 1] != ' ' || line[kSign + 1] != ' ')
    return Level::kUnknown;
  constexpr std::array kLevels = {Level::kDebug, Level::kDebug, Level::kInfo, Level::kWarn};
  const size_t index = std::string_view(".-*#").find(line[kSign]);
  return index == std::string_view::npos ? Level::kUnknown : kLevels[index];
}

/// What follows a level's letter: Android's "/Tag(" and " Tag:", or the " NETWORK " of old MongoDB.
bool isTag(std::string_view text) {
  if (!text.starts_with('/') && !text.starts_with(' ')) return false;
  text.remove_prefix(1);
  const std::string_view tag(text.begin(), std::ranges::find_if_not(text, isTokenByte));
  const size_t next = text.find_first_not_of(' ', tag.size());
  if (tag.empty() || next == std::string_view::npos) return false;
  return text[next] == ':' || text[next] == '(' ||
         (text[next] == '[' && std::ranges::all_of(tag, isUpper));
}

bool endsTime(std::string_view word) {
  return word == "AM" || word == "PM" || word == "UTC" || word == "GMT";
}

/// A token of a line, with what surrounds it.
struct Token {
  std::string_view word;
  size_t offset;
  char before;
  std::string_view rest;
  /// The last token without digits.
  std::string_view previous_word;
  /// A colon and a space come before it, as after syslog's tag.
  bool after_colon = false;
};

/// Prose has words such as "error" too, so one in lower case needs to be set apart.
Level levelOfToken(const Token& token) {
  const auto& [word, offset, before, rest, previous_word, after_colon] = token;
  const char after = rest.empty() ? ' ' : rest[0];
  const bool keyed = isLevelKey(previous_word);
  if (word.size() == 1) {
    const bool first = previous_word.empty() && isBlank(before) && isTag(rest);
    return first || keyed || (before == '[' && (after == ']' || (offset == 1 && after == ' ')))
               ? levelOfLetter(word[0])
               : Level::kUnknown;
  }
  if (offset == 0 && word == "fail" && after == ':') return Level::kError;  // .NET
  const bool first = previous_word.empty() && (after == ':' || after == '\t' || offset != 0) &&
                     isBlank(before) && !equalsLowerCase(word, "log");
  const bool bracketed = before == '[' || (before == '<' && after == '>') ||
                         (before == '|' && after == '|') || (before == ':' && after == ']');
  const bool introduced =
      previous_word == "PHP" || (after_colon && after == ':' && !equalsLowerCase(word, "log"));
  if (!bracketed && equalsLowerCase(word, "note")) return Level::kUnknown;
  return bracketed || keyed || first || introduced || std::ranges::all_of(word, isUpper)
             ? levelOfWord(word)
             : Level::kUnknown;
}

}  // namespace

Level levelOfWord(std::string_view word) {
  for (const Spelling& spelling : kSpellings) {
    if (equalsLowerCase(word, spelling.word)) return spelling.level;
  }
  return Level::kUnknown;
}

Level levelOfNumber(uint64_t number) {
  constexpr std::array kSeverities = {Level::kFatal, Level::kFatal, Level::kFatal, Level::kError,
                                      Level::kWarn,  Level::kInfo,  Level::kInfo,  Level::kDebug};
  if (number < kSeverities.size()) return kSeverities[number];
  return number < 70 ? static_cast<Level>(number / 10) : Level::kUnknown;
}

FoundLevel levelOfLine(std::string_view line) {
  if (const Level level = priorityLevel(line); level != Level::kUnknown) return {level, true};
  if (const Level level = redisLevel(line); level != Level::kUnknown) return {level, false};
  const char* const end = line.data() + line.size();
  const char* at = line.data();
  Token token{{}, 0, ' ', {}, {}};
  bool after_key = false;
  for (int tokens = 0; tokens < kTokensSearched && at < end;) {
    if (const char* next = skipColourCode(at, end); next != at) {
      at = next;
      continue;
    }
    if (!isTokenByte(*at)) {
      token.before = *at++;
      continue;
    }
    ++tokens;
    const std::string_view word(at, std::find_if_not(at, end, isTokenByte));
    token.word = word;
    token.offset = static_cast<size_t>(at - line.data());
    at += word.size();
    token.rest = {at, end};
    token.after_colon = line.substr(0, token.offset).ends_with(": ");
    Level level = Level::kUnknown;
    uint64_t number = 0;
    if (std::ranges::all_of(word, isLetter)) {
      level = levelOfToken(token);
      if (!endsTime(word)) token.previous_word = word;
    } else if (after_key &&
               (token.before == '=' || line.substr(0, token.offset).ends_with("\":")) &&
               std::from_chars(word.data(), at, number).ptr == at) {
      return {levelOfNumber(number), true};
    } else if (const size_t dot = word.rfind('.'); dot != std::string_view::npos &&
                                                   token.rest.starts_with(':') &&
                                                   std::ranges::none_of(word, isDigit)) {
      // Monolog's "channel.ERROR:".
      if (std::ranges::all_of(word.substr(dot + 1), isUpper))
        level = levelOfWord(word.substr(dot + 1));
    } else {
      // PostgreSQL numbers its DEBUG.
      level = word.size() == 6 && word.starts_with("DEBUG") ? Level::kDebug
                                                            : klogLevel(line, token.offset, word);
    }
    if (level != Level::kUnknown) return {level, false};
    after_key = isLevelKey(word);
  }
  return {};
}

}  // namespace clp
