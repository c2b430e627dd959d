// The ways in which a date may stand before a clock. It is read backwards from the hour.
#pragma once

#include <cstring>
#include <string>

#include "parse/characters.h"
#include "parse/stamp.h"

namespace clp {

/// Reads the date that ends at `hour`, in the line that begins at `start`. It sets the stamp's
/// date, its layout and where it begins. Returns false if there is none.
bool readDate(const char* start, const char* hour, DateOrder order, Stamp& stamp);

/// Takes a date that was read with its month first, and reads it as `readStamp` says.
void reorderDate(DateOrder order, bool short_year, Stamp& stamp);

/// The year that two digits stand for, as in POSIX.
constexpr int32_t yearOfTwoDigits(unsigned digits) {
  return static_cast<int32_t>(digits + (digits < 69 ? 2000 : 1900));
}

/// What prints the text before the hour, in the fields of `TimeFormat`.
std::string dateFormatOf(const Stamp& stamp);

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

}  // namespace clp
