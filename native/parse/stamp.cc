#include "parse/stamp.h"

#include "parse/characters.h"
#include "parse/date_layouts.h"

namespace clp {
namespace {

struct ZoneName {
  std::string_view name;
  int minutes;
};

/// Abbreviations with one meaning in practice. CST, IST and BST have several.
constexpr auto kZoneNames = std::to_array<ZoneName>({
    {"UTC", 0},     {"GMT", 0},     {"CET", 60},   {"CEST", 120}, {"EET", 120},  {"EEST", 180},
    {"WET", 0},     {"WEST", 60},   {"MSK", 180},  {"JST", 540},  {"KST", 540},  {"HKT", 480},
    {"SGT", 480},   {"AEST", 600},  {"AEDT", 660}, {"NZST", 720}, {"NZDT", 780}, {"EST", -300},
    {"EDT", -240},  {"CDT", -300},  {"MST", -420}, {"MDT", -360}, {"PST", -480}, {"PDT", -420},
    {"AKST", -540}, {"AKDT", -480}, {"HST", -600}, {"AWST", 480}, {"ACST", 570}, {"ACDT", 630},
    {"SAST", 120},  {"BRT", -180},  {"ICT", 420},  {"PKT", 300},  {"WIB", 420},  {"MYT", 480},
    {"PHT", 480},   {"NPT", 345},   {"WAT", 60},
});

/// Reads what follows the seconds.
class SuffixReader {
 public:
  SuffixReader(std::string_view line, size_t at, Stamp& stamp)
      : line_(line), at_(at), stamp_(stamp) {}

  size_t position() const { return at_; }
  char peek(size_t ahead) const { return at_ + ahead < line_.size() ? line_[at_ + ahead] : '\n'; }

  void readFraction() {
    const char separator = peek(0);
    if (separator != '.' && separator != ',' && (separator != ':' || !stamp_.dated)) return;
    uint32_t fraction = 0;
    uint8_t digits = 0;
    for (; digits < 10 && isDigit(peek(1 + digits)); ++digits) {
      fraction = fraction * 10 + digitValue(peek(1 + digits));
    }
    // After a comma or a colon, other lengths are more likely the next cell of a table.
    if (digits == 0 || digits > 9 || (separator != '.' && digits % 3 != 0)) return;
    stamp_.fraction = fraction;
    stamp_.digits = digits;
    stamp_.separator = separator;
    at_ += 1 + digits;
  }

  /// AM or PM. Java and JavaScript put a narrow space before it.
  void readHalf() {
    constexpr std::string_view kNarrowSpace = "\xe2\x80\xaf";
    const size_t gap = peek(0) == ' ' ? 1 : peek(0) == kNarrowSpace[0] ? kNarrowSpace.size() : 0;
    const char first = static_cast<char>(peek(gap) | 0x20);
    const size_t dots = peek(gap + 1) == '.' && peek(gap + 3) == '.' ? 1 : 0;
    const size_t end = gap + 2 + 2 * dots;
    if ((peek(gap + 1 + dots) | 0x20) != 'm' || (first != 'a' && first != 'p') ||
        isAlnum(peek(end)) || stamp_.hour == 0 || stamp_.hour > 12 ||
        (gap > 1 && line_.substr(at_, gap) != kNarrowSpace)) {
      return;
    }
    stamp_.hour = static_cast<uint8_t>(stamp_.hour % 12 + (first == 'p' ? 12 : 0));
    stamp_.hour_field = stamp_.hour_field == 'H' ? 'I' : 'l';
    stamp_.irregular |= !isUpper(peek(gap)) || !isUpper(peek(gap + 1));
    stamp_.suffix_half = static_cast<uint32_t>(at_ + gap);
    at_ += end;
  }

  void readZone() {
    const size_t gap = peek(0) == ' ' ? 1 : 0;
    const char first = peek(gap);
    if (first == '+' || first == '-') {
      readOffset(gap);
    } else if (first == 'Z' && gap == 0 && !isAlnum(peek(1))) {
      ++at_;
      stamp_.zoned = true;
    } else if (isUpper(first)) {
      readZoneName(gap);
    }
  }

  /// The year that ends ctime's form, after any zone that has no one meaning.
  void readYear() {
    size_t zone = 0;
    if (!stamp_.zoned && peek(0) == ' ' && isUpper(peek(1)) && isUpper(peek(2)) &&
        isUpper(peek(3))) {
      zone = isUpper(peek(4)) ? 5 : 4;
    }
    unsigned year = 0;
    if (peek(zone) != ' ' || !isDigit(peek(zone + 4)) || isAlnum(peek(zone + 5)) ||
        !readDigits<4>(&line_[at_ + zone + 1], year)) {
      return;
    }
    stamp_.year = static_cast<int32_t>(year);
    stamp_.suffix_year = static_cast<uint32_t>(at_ + zone + 1);
    at_ += zone + 5;
  }

 private:
  bool readTwoDigits(size_t ahead, unsigned& value) const {
    return isDigit(peek(ahead + 1)) && readDigits<2>(&line_[at_ + ahead], value);
  }

  void readOffset(size_t gap) {
    unsigned hours = 0;
    unsigned minutes = 0;
    if (!readTwoDigits(gap + 1, hours) || hours > 14) return;
    const size_t colon = peek(gap + 3) == ':' ? 1 : 0;
    size_t size = gap + 5 + colon;
    if (!readTwoDigits(gap + 3 + colon, minutes)) {
      minutes = 0;
      size = gap + 3;
      // Not the "-10" of "-10 degrees".
      if (gap != 0 && hours >= 10 && peek(size) == ' ' && isLetter(peek(size + 1)) &&
          !isUpper(peek(size + 1)))
        return;
    }
    const bool another_clock = peek(size) == ':' && isDigit(peek(size + 1)) &&
                               isDigit(peek(size + 2)) && !isAlnum(peek(size + 3));
    if (minutes > 45 || minutes % 15 != 0 || isAlnum(peek(size)) || another_clock) return;
    const auto seconds = static_cast<int32_t>(hours * 3600 + minutes * 60);
    stamp_.offset = peek(gap) == '-' ? -seconds : seconds;
    stamp_.zoned = true;
    at_ += size;
  }

  /// The "+8" of "GMT+8".
  void readShortOffset() {
    if ((peek(0) != '+' && peek(0) != '-') || !isDigit(peek(1)) || isAlnum(peek(2))) return;
    const bool half = peek(2) == ':' && peek(3) == '3' && peek(4) == '0';
    const auto seconds = static_cast<int32_t>(digitValue(peek(1)) * 3600 + (half ? 1800 : 0));
    stamp_.offset = peek(0) == '-' ? -seconds : seconds;
    at_ += half ? 5 : 2;
  }

  void readZoneName(size_t gap) {
    const size_t size = isAlnum(peek(gap + 3)) ? 4 : 3;
    const char last = peek(gap + size - 1);
    if ((last != 'T' && last != 'C' && last != 'K' && last != 'B') || isAlnum(peek(gap + size)))
      return;
    const std::string_view name = line_.substr(at_ + gap, size);
    stamp_.standard_time = name == "CST";
    for (const ZoneName& zone : kZoneNames) {
      if (zone.name != name) continue;
      stamp_.offset = zone.minutes * 60;
      stamp_.zoned = true;
      at_ += gap + size;
      if (zone.minutes == 0 && size == 3 && (peek(0) == '+' || peek(0) == '-')) {
        isDigit(peek(2)) ? readOffset(0) : readShortOffset();
      }
      return;
    }
  }

  std::string_view line_;
  size_t at_;
  Stamp& stamp_;
};

/// Takes in a weekday before the date, as in "Sun Jul 24" or "Sun, 24 Jul". Returns its index.
std::optional<unsigned> readWeekday(std::string_view line, Stamp& stamp) {
  const uint32_t size = stamp.begin >= 2 && line[stamp.begin - 2] == ',' ? 5 : 4;
  if (stamp.begin < size || line[stamp.begin - 1] != ' ') return {};
  const unsigned weekday = findName(&line[stamp.begin - size], kWeekdayNames);
  if (weekday == kWeekdayNames.size()) return {};
  stamp.begin -= size;
  return weekday;
}

}  // namespace

bool readStamp(std::string_view line, size_t colon, DateOrder order, Stamp& stamp) {
  const char* start = line.data();
  const char* at = start + colon;
  unsigned minute = 0;
  unsigned second = 0;
  if (colon == 0 || colon + 6 > line.size() || at[3] != ':' || !isDigit(at[-1]) ||
      !readDigits<2>(at + 1, minute) || !readDigits<2>(at + 4, second)) {
    return false;
  }
  stamp = Stamp();
  SuffixReader suffix(line, colon + 6, stamp);
  if (isDigit(suffix.peek(0))) return false;
  const bool padded = colon >= 2 && isDigit(at[-2]);
  const char* hour = at - (padded ? 2 : 1);
  stamp.hour = static_cast<uint8_t>(digitValue(at[-1]) + (padded ? 10 * digitValue(at[-2]) : 0));
  stamp.hour_field = padded ? 'H' : 'k';
  stamp.minute = static_cast<uint8_t>(minute);
  stamp.second = static_cast<uint8_t>(second);
  stamp.dated = readDate(start, hour, order, stamp);
  if (!stamp.dated) {
    // Alone, only a valid clock counts, and not a stretch of a MAC or IPv6 address.
    const bool inside = (hour > start && (!startsWord(start, hour) || hour[-1] == ':')) ||
                        (suffix.peek(0) == ':' && isAlnum(suffix.peek(1)));
    if (inside || !stamp.canonical() || minute > 59) return false;
    stamp.year = 1970;
    stamp.month = stamp.day = 1;
    stamp.begin = stamp.printable_begin = static_cast<uint32_t>(hour - start);
  }
  suffix.readFraction();
  stamp.suffix_begin = static_cast<uint32_t>(suffix.position());
  if (stamp.dated) {
    suffix.readHalf();
    suffix.readZone();
  }
  if (stamp.dated && stamp.begin == stamp.printable_begin) {
    if (const std::optional<unsigned> weekday = readWeekday(line, stamp)) {
      if (stamp.year < 0) suffix.readYear();
      const CivilDate date{stamp.year, stamp.month, stamp.day};
      stamp.has_weekday = stamp.year >= 0 && exists(date) && weekdayOf(daysOf(date)) == *weekday;
      if (stamp.has_weekday) stamp.printable_begin = stamp.begin;
    }
  }
  stamp.end = static_cast<uint32_t>(suffix.position());
  return true;
}

bool readFirstStamp(std::string_view line, size_t limit, DateOrder order, Stamp& stamp) {
  const std::string_view start = line.substr(0, limit);
  for (size_t at = start.find(':'); at != std::string_view::npos; at = start.find(':', at + 1)) {
    if (readStamp(line, at, order, stamp)) return true;
  }
  return false;
}

size_t readFraction(std::string_view line, size_t at, Stamp& stamp) {
  SuffixReader suffix(line, at, stamp);
  suffix.readFraction();
  return suffix.position();
}

size_t readHalf(std::string_view line, size_t at, Stamp& stamp) {
  SuffixReader suffix(line, at, stamp);
  suffix.readHalf();
  return suffix.position();
}

size_t readZone(std::string_view line, size_t at, Stamp& stamp) {
  SuffixReader suffix(line, at, stamp);
  suffix.readZone();
  return suffix.position();
}

FormatKey formatKeyOf(std::string_view line, const Stamp& stamp) {
  const auto byte = [](auto value) { return uint64_t{static_cast<uint8_t>(value)}; };
  // The suffix up to its year is at most 5 bytes for AM or PM, 10 for a zone, and a space.
  const uint32_t size =
      (stamp.suffix_year != 0 ? stamp.suffix_year : stamp.end) - stamp.suffix_begin;
  const auto word = [&](uint32_t from) -> uint64_t {
    if (size <= from) return 0;
    const uint64_t mask = size >= from + 8 ? UINT64_MAX : (uint64_t{1} << (8 * (size - from))) - 1;
    return load<uint64_t>(line.data() + stamp.suffix_begin + from) & mask;
  };
  const char after_weekday = stamp.has_weekday ? line[stamp.begin + 3] : '\0';
  return {byte(stamp.layout) | byte(stamp.digits) << 8 | byte(stamp.separator) << 16 |
              byte(stamp.hour_field) << 24 | byte(after_weekday) << 32 | byte(stamp.gap) << 40 |
              byte(stamp.order) << 48,
          word(0), word(8)};
}

TimeFormat formatOf(std::string_view line, const Stamp& stamp) {
  TimeFormat format;
  if (stamp.has_weekday) format.before = line[stamp.begin + 3] == ',' ? "%a, " : "%a ";
  format.before += dateFormatOf(stamp);
  format.before += {'%', stamp.hour_field, ':', '%', 'M', ':'};
  const uint32_t literal_end = stamp.suffix_year != 0 ? stamp.suffix_year : stamp.end;
  format.after = line.substr(stamp.suffix_begin, literal_end - stamp.suffix_begin);
  if (stamp.suffix_half != 0) format.after.replace(stamp.suffix_half - stamp.suffix_begin, 2, "%p");
  if (stamp.suffix_year != 0) format.after += "%Y";
  format.digits = stamp.digits;
  format.separator = stamp.separator;
  format.offset = stamp.offset;
  return format;
}

}  // namespace clp
