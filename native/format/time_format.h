// How a time slot prints. Its value counts ticks of 10^-digits seconds since 1970, in UTC.
#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "format/bytes.h"
#include "format/civil_time.h"
#include "format/numbers.h"

namespace clp {

/// A time prints as `before`, two digits of seconds, the fraction, and `after`. In `before` and
/// `after`, `%` starts one of these fields, and every other byte stands for itself:
///   Y year, y its last two digits, m month, n unpadded month, b "Jan", d day, e unpadded day,
///   a "Mon", H hour, k unpadded hour, I hour of 12, l the same unpadded, p "AM", M minute.
struct TimeFormat {
  std::string before;
  std::string after;
  /// Digits in the fraction, 0 to 9. With none, `separator` is not printed.
  uint8_t digits = 0;
  char separator = '.';
  /// The fraction's trailing zeros are left out, all but its first digit.
  bool trimmed = false;
  /// Seconds east of UTC.
  int32_t offset = 0;

  bool operator==(const TimeFormat&) const = default;
  void write(Bytes& out) const;
  static TimeFormat read(ByteReader& in);
};

/// The least and the most bytes that a field prints, and whether they are letters or digits.
struct FieldShape {
  uint8_t min_size;
  uint8_t max_size;
  bool letters;
};

/// Throws for an unknown field.
FieldShape shapeOfField(char field);

/// Prints the times of one column, and remembers the text of the last minute.
class TimePrinter {
 public:
  /// `format` must outlive the printer.
  explicit TimePrinter(const TimeFormat& format)
      : format_(&format), ticks_per_minute_(60 * kPowersOfTen[format.digits]) {}

  char* print(char* out, uint64_t ticks) {
    if (ticks - minute_ >= span_) moveTo(ticks);
    out = copyPadded(out, before_.data(), before_size_);
    const unsigned digits = format_->digits;
    if (digits == 0) {
      out = printShort(out, ticks - minute_, 2);
    } else {
      char* separator = out + 2;
      out = printSeconds(out, ticks - minute_, digits);
      *separator = format_->separator;
      while (format_->trimmed && out > separator + 2 && out[-1] == '0') --out;
    }
    return copyPadded(out, after_.data(), after_size_);
  }

 private:
  /// Prints "SS", a gap of one byte, and the fraction.
  static char* printSeconds(char* out, uint64_t ticks, unsigned digits) {
    if (digits <= 6) {
      const uint64_t text = (eightDigits(ticks) | kAsciiZeros) >> (8 * (6 - digits));
      store(out, text);
      store(out + 3, text >> 16);
    } else {
      ticks *= kPowersOfTen[9 - digits];
      const uint64_t text = (eightDigits(ticks / kPowersOfTen[8]) | kAsciiZeros) >> 40;
      store(out, text);
      out[3] = static_cast<char>(text >> 16);
      store(out + 4, eightDigits(ticks % kPowersOfTen[8]) | kAsciiZeros);
    }
    return out + 3 + digits;
  }

  void moveTo(uint64_t ticks);

  const TimeFormat* format_;
  uint64_t ticks_per_minute_;
  uint64_t minute_ = 0;
  uint64_t span_ = 0;
  size_t before_size_ = 0;
  size_t after_size_ = 0;
  std::array<char, 64> before_{};
  std::array<char, 64> after_{};
};

}  // namespace clp
