#include "parse/strftime.h"

#include "parse/date_layouts.h"
#include "parse/epoch.h"

namespace clp {
namespace {

constexpr std::array<std::string_view, 12> kMonths = {
    "january", "february", "march",     "april",   "may",      "june",
    "july",    "august",   "september", "october", "november", "december"};
constexpr std::array<std::string_view, 7> kWeekdays = {"sunday",   "monday", "tuesday", "wednesday",
                                                       "thursday", "friday", "saturday"};

/// Directives that stand for others.
std::string_view expansionOf(char directive) {
  constexpr auto kExpansions = std::to_array<std::pair<char, std::string_view>>({
      {'T', "%H:%M:%S"},
      {'X', "%H:%M:%S"},
      {'R', "%H:%M"},
      {'r', "%I:%M:%S %p"},
      {'F', "%Y-%m-%d"},
      {'D', "%m/%d/%y"},
      {'c', "%a %b %d %H:%M:%S %Y"},
      {'e', "%d"},
      {'k', "%H"},
      {'l', "%I"},
      {'B', "%b"},
      {'h', "%b"},
      {'A', "%a"},
      {'P', "%p"},
      {'N', "%f"},
      {'L', "%f"},
      {'t', " "},
  });
  for (const auto& [name, expansion] : kExpansions) {
    if (name == directive) return expansion;
  }
  return {};
}

void appendSteps(std::string_view source, std::string& steps) {
  for (size_t at = 0; at < source.size(); ++at) {
    if (source[at] != '%' || source.substr(at).starts_with("%%")) {
      steps += {'\0', source[at]};
      at += source[at] == '%' ? 1 : 0;
      continue;
    }
    // Padding and widths, as in %-d, %3N and %:z, make no difference to a reader.
    const size_t start = at;
    at = std::min(source.find_first_not_of("-_:^0123456789", at + 1), source.size());
    const char directive = at < source.size() ? source[at] : '\0';
    if (const std::string_view expansion = expansionOf(directive); !expansion.empty()) {
      appendSteps(expansion, steps);
    } else if (std::string_view("YymdjbaHIMSfpzZs").find(directive) != std::string_view::npos) {
      steps += {directive, '\0'};
    } else {
      throw Error(Error::Code::kBadRule, "it has " +
                                             std::string(source.substr(start, at + 1 - start)) +
                                             ", which is not among %Y %y %m %d %e %j %b %B %a %A "
                                             "%H %I %M %S %f %p %z %Z %s %F %T");
    }
  }
}

/// Reads the steps of one format from one place.
class StepReader {
 public:
  StepReader(std::string_view line, size_t at, Stamp& stamp)
      : line_(line), at_(at), stamp_(stamp) {}

  bool literal(char byte) {
    const size_t start = at_;
    while (byte == ' ' && isBlank(peek())) ++at_;
    if (byte != ' ' && at_ < line_.size() && peek() == byte) ++at_;
    return at_ > start;
  }

  /// `packed` means that digits follow with nothing between, so that the field has all of its own.
  bool directive(char name, bool packed) {
    const size_t least = packed || after_digits_ ? 2 : 1;
    after_digits_ = packed;
    switch (name) {
      case 'Y':
        return number(4, 4, stamp_.year);
      case 'y':
        if (!number(2, 2, stamp_.year)) return false;
        stamp_.year = yearOfTwoDigits(static_cast<unsigned>(stamp_.year));
        return true;
      case 'm':
        return number(least, 2, stamp_.month);
      case 'd':
        return number(least, 2, stamp_.day);
      case 'j':
        return number(least == 2 ? 3 : 1, 3, day_of_year_);
      case 'H':
      case 'I':
        return number(least, 2, stamp_.hour);
      case 'M':
        return number(least, 2, stamp_.minute);
      case 'S':
        return number(least, 2, stamp_.second);
      case 'f':
        return fraction();
      case 'b':
        stamp_.month = static_cast<uint8_t>(word(kMonths) + 1);
        return stamp_.month <= kMonths.size();
      case 'a':
        return word(kWeekdays) < kWeekdays.size();
      case 'p':
        half_ = word(std::array<std::string_view, 2>{"am", "pm"});
        return half_ < 2;
      case 's':
        return epoch();
      default:
        return zone(name == 'Z');
    }
  }

  void optionalFraction() { at_ = readFraction(line_, at_, stamp_); }

  /// Returns false if the text goes on as a longer number.
  bool finish() {
    if (isDigit(line_[at_ - 1]) && isDigit(peek())) return false;
    if (half_ == 2) at_ = readHalf(line_, at_, stamp_);
    if (!stamp_.zoned) at_ = readZone(line_, at_, stamp_);
    if (half_ < 2 && stamp_.hour <= 12)
      stamp_.hour = static_cast<uint8_t>(stamp_.hour % 12 + 12 * half_);
    if (day_of_year_ > 0) {
      const CivilDate date =
          dateOf(daysOf({stamp_.year < 0 ? 2001 : stamp_.year, 1, 1}) + day_of_year_ - 1);
      stamp_.month = static_cast<uint8_t>(date.month);
      stamp_.day = static_cast<uint8_t>(date.day);
    }
    stamp_.end = static_cast<uint32_t>(at_);
    return true;
  }

 private:
  char peek() const { return at_ < line_.size() ? line_[at_] : '\n'; }

  template <class Number>
  bool number(size_t least, size_t most, Number& out) {
    const size_t start = at_;
    unsigned value = 0;
    for (; at_ - start < most && isDigit(peek()); ++at_) value = value * 10 + digitValue(peek());
    out = static_cast<Number>(value);
    return at_ - start >= least;
  }

  bool fraction() {
    const size_t start = at_;
    if (!number(1, 9, stamp_.fraction)) return false;
    stamp_.digits = static_cast<uint8_t>(at_ - start);
    while (isDigit(peek())) ++at_;
    return true;
  }

  /// The index of a name in any case, whole or as its first three letters, or the number of names.
  template <size_t kCount>
  unsigned word(const std::array<std::string_view, kCount>& names) {
    for (unsigned index = 0; index < kCount; ++index) {
      for (const std::string_view name : {names[index], names[index].substr(0, 3)}) {
        if (!equalsLowerCase(line_.substr(at_, name.size()), name)) continue;
        at_ += name.size();
        return index;
      }
    }
    return kCount;
  }

  bool epoch() {
    const size_t start = at_;
    while (isDigit(peek())) ++at_;
    const std::optional<int64_t> time = epochOfText(line_.substr(start, at_ - start));
    if (!time) return false;
    const int64_t seconds = *time / kNanosPerSecond;
    const CivilDate date = dateOf(seconds / kSecondsPerDay);
    stamp_.year = date.year;
    stamp_.month = static_cast<uint8_t>(date.month);
    stamp_.day = static_cast<uint8_t>(date.day);
    stamp_.hour = static_cast<uint8_t>(seconds / 3600 % 24);
    stamp_.minute = static_cast<uint8_t>(seconds / 60 % 60);
    stamp_.second = static_cast<uint8_t>(seconds % 60);
    stamp_.fraction = static_cast<uint32_t>(*time % kNanosPerSecond);
    stamp_.digits = 9;
    return stamp_.zoned = true;
  }

  bool zone(bool any_name) {
    const size_t start = at_;
    at_ = readZone(line_, at_, stamp_);
    while (any_name && !stamp_.zoned && isUpper(peek())) ++at_;
    return at_ > start;
  }

  std::string_view line_;
  size_t at_;
  Stamp& stamp_;
  int day_of_year_ = 0;
  unsigned half_ = 2;
  bool after_digits_ = false;
};

}  // namespace

Strftime::Strftime(std::string_view source, bool ambiguous)
    : source_(source), ambiguous_(ambiguous) {
  appendSteps(source, steps_);
  if (!has("js") && !(has("mb") && has("d"))) {
    throw Error(Error::Code::kBadRule,
                "it has no date; give a month and a day, as in %Y-%m-%d %H:%M:%S");
  }
  has_fraction_ = has("f");
}

bool Strftime::has(std::string_view directives) const {
  for (size_t i = 0; i < steps_.size(); i += 2) {
    if (directives.find(steps_[i]) != std::string_view::npos) return true;
  }
  return false;
}

DateOrder Strftime::order() const {
  for (size_t i = 0; i < steps_.size(); i += 2) {
    if (steps_[i] == 'y') return DateOrder::kYearFirst;
    if (steps_[i] == 'd') return DateOrder::kDayFirst;
    if (steps_[i] == 'm') break;
  }
  return DateOrder::kMonthFirst;
}

bool Strftime::readAt(std::string_view line, size_t at, DateOrder order, Stamp& stamp) const {
  stamp = Stamp();
  stamp.begin = static_cast<uint32_t>(at);
  stamp.dated = stamp.irregular = true;
  stamp.strftime = this;
  StepReader reader(line, at, stamp);
  for (size_t i = 0; i < steps_.size(); i += 2) {
    const char name = steps_[i];
    const char next = i + 2 < steps_.size() ? steps_[i + 2] : '\0';
    const bool packed = std::string_view("YymdjHIMSf").find(next) != std::string_view::npos;
    if (!(name == '\0' ? reader.literal(steps_[i + 1]) : reader.directive(name, packed)))
      return false;
    if ((name == 'S' || name == 's') && !has_fraction_) reader.optionalFraction();
  }
  if (!reader.finish()) return false;
  if (ambiguous_) reorderDate(order, false, stamp);
  return true;
}

bool Strftime::readFirst(std::string_view line, size_t limit, DateOrder order, Stamp& stamp) const {
  const bool opens_with_literal = steps_[0] == '\0';
  for (size_t at = 0; at < std::min(limit, line.size()); ++at) {
    const bool may_begin = opens_with_literal
                               ? line[at] == steps_[1]
                               : isAlnum(line[at]) && startsWord(line.data(), line.data() + at);
    if (may_begin && readAt(line, at, order, stamp)) return true;
  }
  return false;
}

}  // namespace clp
