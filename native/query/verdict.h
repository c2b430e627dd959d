#pragma once

#include <cstdint>

namespace clp {

/// What the head of a block says about all the rows of one template. The order matters: AND is the
/// minimum, and OR the maximum.
enum class Verdict : uint8_t { kNever, kMaybe, kAlways };

inline Verdict opposite(Verdict verdict) {
  return static_cast<Verdict>(2 - static_cast<int>(verdict));
}

struct SearchStats {
  uint32_t templates_never = 0;
  uint32_t templates_maybe = 0;
  uint32_t templates_always = 0;
  /// Rows of which some slots were printed, to decide a "maybe".
  uint32_t rows_tested = 0;
  /// Rows that were printed whole, as results.
  uint32_t rows_rebuilt = 0;
};

}  // namespace clp
