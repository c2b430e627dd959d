#include "parse/epoch.h"

#include "format/numbers.h"
#include "parse/characters.h"

namespace clp {
namespace {

constexpr uint64_t kFirstSecond = 978'307'200;  // 2001-01-01
constexpr uint64_t kEndSecond = 4'133'980'800;  // 2101-01-01

}  // namespace

std::optional<int64_t> epochOfNumber(int64_t value, unsigned fraction) {
  const uint64_t ticks = asUnsigned(value);
  for (unsigned digits = fraction; value > 0 && digits <= 9; digits += 3) {
    if (ticks >= kFirstSecond * kPowersOfTen[digits] && ticks < kEndSecond * kPowersOfTen[digits]) {
      return asSigned(ticks * kPowersOfTen[9 - digits]);
    }
  }
  return {};
}

std::optional<int64_t> epochOfText(std::string_view text) {
  uint64_t value = 0;
  size_t at = 0;
  for (; at < text.size() && isDigit(text[at]); ++at) value = value * 10 + digitValue(text[at]);
  if (at < 9 || at > kMaxDigits || text[0] == '0') return {};
  const size_t whole = at;
  unsigned fraction = 0;
  if (at < text.size() && text[at] == '.') {
    for (++at; at < text.size() && isDigit(text[at]); ++at) {
      if (whole + fraction == kMaxDigits || fraction == 9) continue;  // finer than a nanosecond
      value = value * 10 + digitValue(text[at]);
      ++fraction;
    }
  }
  if (at < text.size() && isLetter(text[at])) return {};
  return epochOfNumber(asSigned(value), fraction);
}

}  // namespace clp
