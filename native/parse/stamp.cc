#include "parse/stamp.h"

#include <utility>

#include "parse/characters.h"

namespace clp {
namespace {

/// What may stand before the hour, in the fields of `TimeFormat` without their `%`. `L` is klog's
/// level letter. The first that fits is taken, so a layout comes before any that it ends with.
constexpr std::array<std::string_view, 13> kLayouts = {
    "",        // a clock alone
    "Y-m-d ",  // log4j, Python, PostgreSQL
    "Y-m-dT",  // ISO 8601
    "Lmd ",    // klog
    "b d ",    // syslog and ctime
    "b  e ",  "b e ",
    "d/b/Y:",  // Apache and nginx access logs
    "Y/m/d ",  // nginx error logs, Go
    "d b Y ",  // RFC 2822, Redis
    "e b Y ",
    "d-b-Y ",  // Tomcat
    "Y.m.d ",  // ClickHouse
};
constexpr uint8_t kCommonLogLayout = 7;

constexpr bool isField(char c) { return isLetter(c) && c != 'T'; }

struct Zone {
  std::string_view name;
  int minutes;
};

/// Abbreviations with one meaning in practice. CST, IST and BST have several.
constexpr std::array<Zone, 24> kZones = {{
    {"UTC", 0},    {"GMT", 0},    {"CET", 60},   {"CEST", 120}, {"EET", 120},  {"EEST", 180},
    {"WET", 0},    {"WEST", 60},  {"MSK", 180},  {"JST", 540},  {"KST", 540},  {"HKT", 480},
    {"SGT", 480},  {"AEST", 600}, {"AEDT", 660}, {"NZST", 720}, {"NZDT", 780}, {"EST", -300},
    {"EDT", -240}, {"CDT", -300}, {"MST", -420}, {"MDT", -360}, {"PST", -480}, {"PDT", -420},
}};

template <size_t kCount>
bool readDigits(const char* at, unsigned& value) {
  bool valid = true;
  value = 0;
  for (size_t i = 0; i < kCount; ++i) {
    valid &= isDigit(at[i]);
    value = value * 10 + digitValue(at[i]);
  }
  return valid;
}

/// The index of the three letters at `at` in `names`, or its size.
template <size_t kCount>
unsigned findName(const char* at, const std::array<std::string_view, kCount>& names) {
  if (!isUpper(*at)) return kCount;
  unsigned index = 0;
  while (index < kCount && std::memcmp(at, names[index].data(), 3) != 0) ++index;
  return index;
}

/// Reads one element of a layout that ends at `at`, and moves `at` to its start.
template <char kElement>
bool readElement(const char* start, const char*& at, Stamp& stamp) {
  constexpr ptrdiff_t kSize = kElement == 'Y'                      ? 4
                              : kElement == 'b'                    ? 3
                              : kElement == 'm' || kElement == 'd' ? 2
                                                                   : 1;
  if (at - start < kSize) return false;
  at -= kSize;
  if constexpr (!isField(kElement)) {
    return *at == kElement;
  } else if constexpr (kElement == 'L') {
    return *at == 'I' || *at == 'W' || *at == 'E' || *at == 'F';
  } else if constexpr (kElement == 'b') {
    stamp.month = static_cast<uint8_t>(findName(at, kMonthNames) + 1);
    return stamp.month <= kMonthNames.size();
  } else {
    unsigned value = 0;
    if (!readDigits<kSize>(at, value)) return false;
    if constexpr (kElement == 'Y') {
      stamp.year = static_cast<int32_t>(value);
    } else {
      (kElement == 'm' ? stamp.month : stamp.day) = static_cast<uint8_t>(value);
    }
    return true;
  }
}

template <size_t kLayout, size_t... kIndex>
bool readLayout(const char* start, const char* at, Stamp& stamp,
                std::index_sequence<kIndex...> /*elements*/) {
  constexpr std::string_view kText = kLayouts[kLayout];
  stamp.year = -1;
  if (!(readElement<kText[kText.size() - 1 - kIndex]>(start, at, stamp) && ...)) return false;
  // A colour code ends in "m", and may stand right before the date.
  if (at > start && isAlnum(at[-1]) && (at[-1] != 'm' || at - start < 2 || isLetter(at[-2]))) {
    return false;
  }
  stamp.layout = kLayout;
  stamp.begin = static_cast<uint32_t>(at - start);
  stamp.printable_begin = stamp.begin + (kText[0] == 'L' ? 1 : 0);
  return true;
}

template <size_t... kLayout>
bool readDate(const char* start, const char* hour, Stamp& stamp,
              std::index_sequence<kLayout...> /*layouts*/) {
  return (readLayout<kLayout + 1>(start, hour, stamp,
                                  std::make_index_sequence<kLayouts[kLayout + 1].size()>()) ||
          ...);
}

/// Reads what follows the seconds.
class SuffixReader {
 public:
  SuffixReader(std::string_view line, size_t at, Stamp& stamp)
      : line_(line), at_(at), stamp_(stamp) {}

  size_t position() const { return at_; }
  char peek(size_t ahead) const { return at_ + ahead < line_.size() ? line_[at_ + ahead] : '\n'; }

  void readFraction() {
    const char separator = peek(0);
    if (separator != '.' && separator != ',') return;
    uint32_t fraction = 0;
    uint8_t digits = 0;
    for (; digits < 10 && isDigit(peek(1 + digits)); ++digits) {
      fraction = fraction * 10 + digitValue(peek(1 + digits));
    }
    // After a comma, other lengths are more likely the next cell of a table.
    if (digits == 0 || digits > 9 || (separator == ',' && digits % 3 != 0)) return;
    stamp_.fraction = fraction;
    stamp_.digits = digits;
    stamp_.separator = separator;
    at_ += 1 + digits;
  }

  void readZone() {
    const size_t gap = peek(0) == ' ' ? 1 : 0;
    const char first = peek(gap);
    if (first == '+' || first == '-') {
      readOffset(gap);
    } else if (first == 'Z' && gap == 0 && !isAlnum(peek(1))) {
      ++at_;
    } else if (isUpper(first)) {
      readZoneName(gap);
    }
  }

  /// The year that ends ctime's form.
  void readYear() {
    unsigned year = 0;
    if (peek(0) != ' ' || !isDigit(peek(4)) || isAlnum(peek(5)) ||
        !readDigits<4>(&line_[at_ + 1], year)) {
      return;
    }
    stamp_.year = static_cast<int32_t>(year);
    stamp_.suffix_year = static_cast<uint32_t>(at_ + 1);
    at_ += 5;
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
    }
    const bool another_clock =
        peek(size) == ':' && isDigit(peek(size + 2)) && !isAlnum(peek(size + 3));
    if (minutes > 45 || minutes % 15 != 0 || isAlnum(peek(size)) || another_clock) return;
    const auto seconds = static_cast<int32_t>(hours * 3600 + minutes * 60);
    stamp_.offset = peek(gap) == '-' ? -seconds : seconds;
    at_ += size;
  }

  void readZoneName(size_t gap) {
    const size_t size = isAlnum(peek(gap + 3)) ? 4 : 3;
    const char last = peek(gap + size - 1);
    if ((last != 'T' && last != 'C' && last != 'K') || isAlnum(peek(gap + size))) return;
    const std::string_view name = line_.substr(at_ + gap, size);
    for (const Zone& zone : kZones) {
      if (zone.name != name) continue;
      stamp_.offset = zone.minutes * 60;
      at_ += gap + size;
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

bool readStamp(std::string_view line, size_t colon, Stamp& stamp) {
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
  stamp.dated = readDate(start, hour, stamp, std::make_index_sequence<kLayouts.size() - 1>());
  if (!stamp.dated) {
    // Alone, only a valid clock counts, and not a stretch of a MAC or IPv6 address.
    const bool inside = (hour > start && (isAlnum(hour[-1]) || hour[-1] == ':')) ||
                        (suffix.peek(0) == ':' && isAlnum(suffix.peek(1)));
    if (inside || !stamp.canonical() || minute > 59) return false;
    stamp.year = 1970;
    stamp.month = stamp.day = 1;
    stamp.begin = stamp.printable_begin = static_cast<uint32_t>(hour - start);
  }
  stamp.common_log = stamp.layout == kCommonLogLayout;
  suffix.readFraction();
  stamp.suffix_begin = static_cast<uint32_t>(suffix.position());
  if (stamp.dated) suffix.readZone();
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

bool readFirstStamp(std::string_view line, size_t limit, Stamp& stamp) {
  const std::string_view start = line.substr(0, limit);
  for (size_t at = start.find(':'); at != std::string_view::npos; at = start.find(':', at + 1)) {
    if (readStamp(line, at, stamp)) return true;
  }
  return false;
}

FormatKey formatKeyOf(std::string_view line, const Stamp& stamp) {
  const auto byte = [](auto value) { return uint64_t{static_cast<uint8_t>(value)}; };
  // The suffix up to its year is a zone of at most 7 bytes and a space.
  const uint32_t size =
      (stamp.suffix_year != 0 ? stamp.suffix_year : stamp.end) - stamp.suffix_begin;
  const uint64_t mask = size >= 8 ? UINT64_MAX : (uint64_t{1} << (8 * size)) - 1;
  const char after_weekday = stamp.has_weekday ? line[stamp.begin + 3] : '\0';
  return {byte(stamp.layout) | byte(stamp.digits) << 8 | byte(stamp.separator) << 16 |
              byte(stamp.hour_field) << 24 | byte(after_weekday) << 32,
          load<uint64_t>(line.data() + stamp.suffix_begin) & mask};
}

TimeFormat formatOf(std::string_view line, const Stamp& stamp) {
  TimeFormat format;
  if (stamp.has_weekday) format.before = line[stamp.begin + 3] == ',' ? "%a, " : "%a ";
  for (const char element : kLayouts[stamp.layout]) {
    if (element == 'L') continue;
    if (isField(element)) format.before += '%';
    format.before += element;
  }
  format.before += {'%', stamp.hour_field, ':', '%', 'M', ':'};
  const uint32_t literal_end = stamp.suffix_year != 0 ? stamp.suffix_year : stamp.end;
  format.after = line.substr(stamp.suffix_begin, literal_end - stamp.suffix_begin);
  if (stamp.suffix_year != 0) format.after += "%Y";
  format.digits = stamp.digits;
  format.separator = stamp.separator;
  format.offset = stamp.offset;
  return format;
}

}  // namespace clp
