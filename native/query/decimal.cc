#include "query/decimal.h"

#include <algorithm>

#include "parse/characters.h"

namespace clp {
namespace {

/// Removes a sign from the start of `text`, and returns it.
int takeSign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative ? -1 : 1;
}

}  // namespace

std::optional<Decimal> Decimal::parse(std::string_view text) {
  constexpr size_t kNowhere = std::string_view::npos;
  constexpr int64_t kHugeExponent = int64_t{1} << 50;
  const int sign = takeSign(text);
  size_t point = kNowhere;
  size_t first = kNowhere;
  size_t last = 0;
  size_t at = 0;
  for (; at < text.size() && (isDigit(text[at]) || (text[at] == '.' && point == kNowhere)); ++at) {
    if (text[at] == '.') {
      point = at;
    } else if (text[at] != '0') {
      first = std::min(first, at);
      last = at;
    }
  }
  if (at == (point == kNowhere ? 0 : 1)) return {};
  point = std::min(point, at);
  int64_t exponent = 0;
  if (at < text.size()) {
    std::string_view power = text.substr(at + 1);
    const int power_sign = takeSign(power);
    if ((text[at] | 0x20) != 'e' || power.empty() || !std::ranges::all_of(power, isDigit))
      return {};
    for (const char digit : power)
      exponent = std::min(exponent * 10 + digitValue(digit), kHugeExponent);
    exponent *= power_sign;
  }
  Decimal number;
  if (first == kNowhere) return number;
  number.sign_ = sign;
  number.digits_ = text.substr(first, last + 1 - first);
  number.exponent_ = exponent + static_cast<int64_t>(point) - static_cast<int64_t>(first) -
                     (first < point ? 1 : 0);
  return number;
}

std::strong_ordering Decimal::compare(const Decimal& other) const {
  if (sign_ != other.sign_ || sign_ == 0) return sign_ <=> other.sign_;
  std::strong_ordering order = exponent_ <=> other.exponent_;
  const auto next = [](std::string_view& digits) {
    if (digits.starts_with('.')) digits.remove_prefix(1);
    const char digit = digits.empty() ? '0' : digits[0];
    digits.remove_prefix(digits.empty() ? 0 : 1);
    return digit;
  };
  for (std::string_view a = digits_, b = other.digits_;
       std::is_eq(order) && !(a.empty() && b.empty());) {
    order = next(a) <=> next(b);
  }
  if (sign_ > 0 || std::is_eq(order)) return order;
  return std::is_lt(order) ? std::strong_ordering::greater : std::strong_ordering::less;
}

}  // namespace clp
