#include "format/time_format.h"

#include <algorithm>

namespace clp {
namespace {

/// The most that `before` or `after` may print.
constexpr size_t kMaxSideBytes = 48;

std::string readSide(ByteReader& in) {
  const std::string_view side = in.take(in.varint());
  size_t printed = 0;
  for (size_t i = 0; i < side.size(); ++i) {
    if (side[i] == '\n' || (side[i] == '%' && i + 1 == side.size())) {
      throwDamaged("a time format is malformed");
    }
    printed += side[i] == '%' ? shapeOfField(side[++i]).max_size : 1;
  }
  if (printed > kMaxSideBytes) throwOverLimit("a time format's size", printed, kMaxSideBytes);
  return std::string(side);
}

struct Minute {
  int64_t days;
  CivilDate date;
  unsigned hour;
  unsigned minute;
};

char* printField(char* out, char field, const Minute& at) {
  const auto name = [out](std::string_view text) {
    return std::copy(text.begin(), text.end(), out);
  };
  const unsigned width = shapeOfField(field).min_size;
  const auto year = static_cast<unsigned>(at.date.year);
  switch (field) {
    case 'Y':
      return printShort(out, year, width);
    case 'y':
      return printShort(out, year % 100, width);
    case 'm':
    case 'n':
      return printShort(out, at.date.month, width);
    case 'd':
    case 'e':
      return printShort(out, at.date.day, width);
    case 'H':
    case 'k':
      return printShort(out, at.hour, width);
    case 'I':
    case 'l':
      return printShort(out, (at.hour + 11) % 12 + 1, width);
    case 'b':
      return name(kMonthNames[at.date.month - 1]);
    case 'a':
      return name(kWeekdayNames[weekdayOf(at.days)]);
    case 'p':
      return name(at.hour < 12 ? "AM" : "PM");
    default:
      return printShort(out, at.minute, width);
  }
}

size_t printSide(char* start, const std::string& side, const Minute& at) {
  char* out = start;
  for (size_t i = 0; i < side.size(); ++i) {
    if (side[i] == '%') {
      out = printField(out, side[++i], at);
    } else {
      *out++ = side[i];
    }
  }
  return static_cast<size_t>(out - start);
}

}  // namespace

FieldShape shapeOfField(char field) {
  switch (field) {
    case 'Y':
      return {4, 4, false};
    case 'y':
    case 'm':
    case 'd':
    case 'H':
    case 'I':
    case 'M':
      return {2, 2, false};
    case 'n':
    case 'e':
    case 'k':
    case 'l':
      return {1, 2, false};
    case 'a':
    case 'b':
      return {3, 3, true};
    case 'p':
      return {2, 2, true};
    default:
      throwNewerFormat("time field", static_cast<uint8_t>(field));
  }
}

void TimeFormat::write(Bytes& out) const {
  for (const std::string* side : {&before, &after}) {
    putVarint(out, side->size());
    append(out, *side);
  }
  putVarint(out, digits);
  out.push(separator);
  putVarint(out, trimmed ? 1 : 0);
  putVarint(out, zigzag(asUnsigned(offset)));
}

TimeFormat TimeFormat::read(ByteReader& in) {
  TimeFormat format;
  format.before = readSide(in);
  format.after = readSide(in);
  format.digits = static_cast<uint8_t>(in.upTo(9, "a time's fraction"));
  format.separator = static_cast<char>(in.byte());
  format.trimmed = in.upTo(1, "a time's trim flag") != 0;
  format.offset = static_cast<int32_t>(unzigzag(in.upTo(2 * kSecondsPerDay, "a zone offset")));
  if (format.offset % 60 != 0 || format.separator == '\n') {
    throwDamaged("a time format is malformed");
  }
  return format;
}

void TimePrinter::moveTo(uint64_t ticks) {
  constexpr int64_t kMinutesPerDay = kSecondsPerDay / 60;
  const int64_t utc_minutes = floorDivide(asSigned(ticks), asSigned(ticks_per_minute_));
  if (magnitude(asUnsigned(utc_minutes)) > kMaxSeconds / 60 + 1) {
    throwDamaged("a time is out of range");
  }
  minute_ = asUnsigned(utc_minutes) * ticks_per_minute_;
  span_ = ticks_per_minute_;
  const int64_t minutes = utc_minutes + format_->offset / 60;
  const int64_t days = floorDivide(minutes, kMinutesPerDay);
  const auto of_day = static_cast<unsigned>(minutes - days * kMinutesPerDay);
  const Minute at{days, dateOf(days), of_day / 60, of_day % 60};
  before_size_ = printSide(before_.data(), format_->before, at);
  after_size_ = printSide(after_.data(), format_->after, at);
}

}  // namespace clp
