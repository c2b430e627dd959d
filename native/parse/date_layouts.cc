#include "parse/date_layouts.h"

#include <utility>

namespace clp {
namespace {

/// The commonest dates with their gaps, which are compiled to code. They are in the fields of
/// `TimeFormat` without their `%`. `L` is klog's level letter. The first that fits is taken, so a
/// layout comes before any that it ends with.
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

enum class Trust : uint8_t {
  kSure,
  /// It is written here with the month first, but may be in any `DateOrder`.
  kAmbiguous,
  /// Other numbers have this shape, so it counts only if it is valid, and opens its line.
  kDoubtful,
};

struct RareLayout {
  std::string_view text;
  Trust trust = Trust::kSure;
};

/// These are interpreted, and take any of `kGaps`. They are numbered after `kLayouts`.
constexpr auto kRareLayouts = std::to_array<RareLayout>({
    {"m/d/Y", Trust::kAmbiguous},
    {"n/e/Y", Trust::kAmbiguous},  // Windows, .NET
    {"m.d.Y", Trust::kAmbiguous},
    {"n.e.Y", Trust::kAmbiguous},
    {"m-d-Y", Trust::kAmbiguous},
    {"n-e-Y", Trust::kAmbiguous},
    {"m/d/y", Trust::kAmbiguous},
    {"n/e/y", Trust::kAmbiguous},  // IIS, Spark
    {"m.d.y", Trust::kAmbiguous},
    {"m-d-y", Trust::kAmbiguous},
    {"Y-m-d"},
    {"Y/m/d"},
    {"Y.m.d"},
    {"Y-n-e"},
    {"Y/n/e"},
    {"b d, Y"},
    {"b e, Y"},  // java.util.logging
    {"b d Y"},
    {"b  e Y"},
    {"b e Y"},  // Cisco, JavaScript
    {"Y-b-d"},
    {"Y b d"},
    {"Y b  e"},
    {"d/b/Y"},  // Django, Flask
    {"d b Y"},
    {"e b Y"},
    {"d-b-Y"},
    {"e-b-Y"},
    {"d-b-y"},
    {"LYmd"},  // glog
    {"Ymd", Trust::kDoubtful},
    {"ymd", Trust::kDoubtful},  // MySQL 5.6
    {"m-d", Trust::kDoubtful},  // logcat
    {"m/d", Trust::kDoubtful},
});

constexpr auto kGaps = std::to_array<std::string_view>(
    {" ", "  ", ", ", " - ", " @ ", " at ", "-", "_", "\t", "T", ":", ",", ";", "\xc2\xa0"});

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
  if (!startsWord(start, at)) return false;
  stamp.layout = kLayout;
  stamp.begin = static_cast<uint32_t>(at - start);
  stamp.printable_begin = stamp.begin + (kText[0] == 'L' ? 1 : 0);
  return true;
}

template <size_t... kLayout>
bool readCommonDate(const char* start, const char* hour, Stamp& stamp,
                    std::index_sequence<kLayout...> /*layouts*/) {
  return (readLayout<kLayout + 1>(start, hour, stamp,
                                  std::make_index_sequence<kLayouts[kLayout + 1].size()>()) ||
          ...);
}

/// As `readElement`, for an element that is known only at run time.
bool readRareElement(char element, const char* start, const char*& at, Stamp& stamp) {
  switch (element) {
    case 'Y':
      return readElement<'Y'>(start, at, stamp);
    case 'm':
      return readElement<'m'>(start, at, stamp);
    case 'd':
      return readElement<'d'>(start, at, stamp);
    case 'b':
      return readElement<'b'>(start, at, stamp);
    case 'L':
      return readElement<'L'>(start, at, stamp);
    default:
      break;
  }
  if (at == start) return false;
  if (!isField(element)) return *--at == element;
  if (!isDigit(*--at)) return false;
  const bool two = at > start && isDigit(at[-1]);
  const unsigned value = digitValue(*at) + (two ? 10 * digitValue(at[-1]) : 0);
  at -= two ? 1 : 0;
  if (element == 'y') {
    stamp.year = yearOfTwoDigits(value);
    return two;
  }
  stamp.irregular |= two && value < 10;
  (element == 'n' ? stamp.month : stamp.day) = static_cast<uint8_t>(value);
  return true;
}

bool readRareLayout(const RareLayout& layout, const char* start, const char* at, DateOrder order,
                    Stamp& stamp) {
  stamp.year = -1;
  stamp.irregular = false;
  for (size_t left = layout.text.size(); left > 0; --left) {
    if (!readRareElement(layout.text[left - 1], start, at, stamp)) return false;
  }
  if (!startsWord(start, at)) return false;
  if (layout.trust == Trust::kDoubtful) {
    const bool opens_line =
        at == start ||
        (*start == '[' && (at == start + 1 || (at == start + 3 && isUpper(start[1]))));
    if (!opens_line || !exists({stamp.year < 0 ? 2000 : stamp.year, stamp.month, stamp.day}))
      return false;
  } else if (layout.trust == Trust::kAmbiguous) {
    // An address or a version may end in three such numbers.
    if (at - start >= 2 && at[-1] == layout.text[1] && isDigit(at[-2])) return false;
    // Without padding, a year that came first would be printed with it.
    const bool may_lead = layout.text.starts_with('m') && layout.text.ends_with('y');
    reorderDate(order, may_lead, stamp);
  }
  stamp.begin = static_cast<uint32_t>(at - start);
  stamp.printable_begin = stamp.begin + (layout.text[0] == 'L' ? 1 : 0);
  return true;
}

bool readRareDate(const char* start, const char* hour, DateOrder order, Stamp& stamp) {
  const std::string_view before(start, hour);
  const auto* gap = std::ranges::find_if(kGaps, [before](std::string_view one) {
    return before.size() > one.size() && isDigit(before[before.size() - one.size() - 1]) &&
           before.ends_with(one);
  });
  for (size_t i = 0; i < kRareLayouts.size() && gap != kGaps.end(); ++i) {
    if (!readRareLayout(kRareLayouts[i], start, hour - gap->size(), order, stamp)) continue;
    stamp.layout = static_cast<uint8_t>(kLayouts.size() + i);
    stamp.gap = static_cast<uint8_t>(gap - kGaps.begin());
    return true;
  }
  stamp.irregular = false;
  return false;
}

}  // namespace

bool readDate(const char* start, const char* hour, DateOrder order, Stamp& stamp) {
  if (!readCommonDate(start, hour, stamp, std::make_index_sequence<kLayouts.size() - 1>())) {
    return readRareDate(start, hour, order, stamp);
  }
  stamp.common_log = stamp.layout == kCommonLogLayout;
  return true;
}

void reorderDate(DateOrder order, bool short_year, Stamp& stamp) {
  const uint8_t first = stamp.month;
  const uint8_t second = stamp.day;
  stamp.ambiguous = true;
  if (order == DateOrder::kYearFirst && short_year) {
    stamp.order = order;
    stamp.day = static_cast<uint8_t>(stamp.year % 100);
    stamp.month = second;
    stamp.year = yearOfTwoDigits(first);
  } else if (order == DateOrder::kDayFirst ? second <= 12 : first > 12) {
    stamp.order = DateOrder::kDayFirst;
    stamp.day = first;
    stamp.month = second;
  }
}

std::string dateFormatOf(const Stamp& stamp) {
  const bool rare = stamp.layout >= kLayouts.size();
  std::string layout(rare ? kRareLayouts[stamp.layout - kLayouts.size()].text
                          : kLayouts[stamp.layout]);
  if (stamp.order != DateOrder::kMonthFirst) std::swap(layout[0], layout[2]);
  if (stamp.order == DateOrder::kYearFirst) std::swap(layout[0], layout[4]);
  std::string format;
  for (const char element : layout) {
    if (element == 'L') continue;
    if (isField(element)) format += '%';
    format += element;
  }
  return rare ? format.append(kGaps[stamp.gap]) : format;
}

}  // namespace clp
