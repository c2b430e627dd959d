#include "parse/headers.h"

#include <algorithm>

#include "parse/epoch.h"
#include "parse/level.h"

namespace clp {
namespace {

/// Redis's process and role, as in "1:M ", or a level's letter, as in Ruby's "I, [" and Tornado's
/// "[I ".
bool isKnownPrefix(std::string_view prefix) {
  const std::string_view rest =
      prefix.substr(std::min(prefix.find_first_not_of("0123456789"), prefix.size()));
  return (rest.size() == 3 && rest != prefix && rest[0] == ':' && isUpper(rest[1]) &&
          rest[2] == ' ') ||
         (prefix.size() == 4 && isUpper(prefix[0]) && prefix.ends_with(", [")) ||
         (prefix.size() == 3 && prefix[0] == '[' && isUpper(prefix[1]) && prefix[2] == ' ');
}

bool isDecoration(std::string_view prefix) {
  prefix = withoutByteOrderMark(prefix);
  if (isKnownPrefix(prefix)) return true;
  const char* at = prefix.data();
  const char* const end = at + prefix.size();
  if (at < end && isBlank(*at)) return false;
  if (at < end && *at == '<') at = std::find_if_not(at, end, [](char c) { return !isLetter(c); });
  while (at < end) {
    const char* next = skipColourCode(at, end);
    if (next == at && isAlnum(*at)) {
      next = std::find_if_not(at, end, isAlnum);
      const std::string_view word(at, next);
      const bool key =
          word == "time" || word == "ts" || word == "t" || word == "timestamp" || word == "level";
      if (!key && levelOfWord(word) == Level::kUnknown) return false;
    }
    at = std::max(next, at + 1);
  }
  return true;
}

}  // namespace

bool leads(std::string_view line, const Stamp& stamp) {
  if (stamp.begin == 0) return true;
  if (stamp.common_log && line[stamp.begin - 1] == '[') return !isBlank(line[0]);
  return (stamp.begin == 1 && line[0] == '[') || isDecoration(line.substr(0, stamp.begin));
}

std::optional<int64_t> epochInField(std::string_view line, size_t field) {
  line = withoutByteOrderMark(line);
  if (line.empty() || isBlank(line[0])) return {};
  const char* at = line.data();
  const char* const end = at + std::min(line.size(), kStampReach);
  for (; field > 0; --field) at = std::find_if_not(std::find_if(at, end, isBlank), end, isBlank);
  // Pass a bracket, or a key such as "ts=".
  const char* value = std::find_if_not(at, end, isLetter);
  if (value < end && (*value == '=' || (value == at && *value == '['))) at = value + 1;
  if (std::string_view(at, end).starts_with("audit(")) at += std::string_view("audit(").size();
  return epochOfText({at, end});
}

std::optional<WrittenTime> HeaderReader::readUsual(std::string_view line, const Stamp* first,
                                                   bool anywhere) {
  const auto counts = [&](const Stamp& stamp) {
    return leads(line, stamp) || (anywhere && stamp.dated && !isBlank(line[0]));
  };
  if (profile_.format != nullptr) {
    constexpr size_t kLongestDecoration = 48;
    if (profile_.format->readFirst(line, anywhere ? kStampReach : kLongestDecoration,
                                   profile_.order, other_) &&
        counts(other_)) {
      // One of our own formats must not cut short a usual form, as "%H:%M" would "10:00:07".
      const bool yields = first != nullptr && first->dated && first->begin <= other_.begin &&
                          !(profile_.rules && profile_.rules->format);
      return WrittenTime{yields ? first : &other_};
    }
  }
  if (first != nullptr && counts(*first)) return WrittenTime{first};
  // A name with a space in it, or an empty one, moves the epoch by a field.
  for (const int field :
       {profile_.epoch_field, profile_.epoch_field + 1, profile_.epoch_field - 1}) {
    if (profile_.epoch_field < 0 || (profile_.epoch_field == 0 && field != 0)) break;
    if (const auto time = epochInField(line, static_cast<size_t>(field)))
      return WrittenTime{nullptr, time};
  }
  return {};
}

std::optional<WrittenTime> HeaderReader::readByRules(std::string_view line, const Stamp* first) {
  const SourceRules& rules = *profile_.rules;
  const std::optional<Span> header = rules.schema ? rules.schema->findHeader(line) : std::nullopt;
  if (!header && !(rules.event_start && rules.event_start->matches(line))) return {};
  if (header) {
    // The whole stamp is better than the capture, which may leave out its zone.
    const bool overlaps = first != nullptr && first->dated && first->begin < header->end &&
                          first->end > header->begin;
    if (overlaps && !rules.format) return WrittenTime{first};
    const WrittenTime time = timeInValue(header->of(line), profile_, other_);
    if (time.epoch) return time;
    if (time.stamp != nullptr && time.stamp->dated) {
      // Read it again in place, for its offsets to be those of the line.
      if (other_.strftime != nullptr
              ? other_.strftime->readAt(line, header->begin, profile_.order, other_)
              : readStamp(line, line.find(':', header->begin), profile_.order, other_)) {
        return time;
      }
    }
  }
  return readUsual(line, first, true).value_or(WrittenTime());
}

}  // namespace clp
