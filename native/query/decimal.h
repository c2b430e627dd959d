#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string_view>

namespace clp {

/// A number as it is written, compared by its exact value. It points into its text.
class Decimal {
 public:
  /// Takes JSON's numbers, and also "+5", "05", ".5" and "5.".
  static std::optional<Decimal> parse(std::string_view text);

  std::strong_ordering compare(const Decimal& other) const;

 private:
  /// -1, 0 or 1.
  int sign_ = 0;
  /// From the first digit that is not 0 to the last. There may be a point among them.
  std::string_view digits_;
  /// The power of ten of the first of them.
  int64_t exponent_ = 0;
};

}  // namespace clp
