#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace clp {

/// The nanoseconds that `value / 10^fraction` means as seconds, milliseconds, microseconds or
/// nanoseconds since 1970, whichever falls in the years 2001 to 2100. Empty if none does.
std::optional<int64_t> epochOfNumber(int64_t value, unsigned fraction);

/// The same for a number at the start of `text`, which no letter may follow.
std::optional<int64_t> epochOfText(std::string_view text);

}  // namespace clp
