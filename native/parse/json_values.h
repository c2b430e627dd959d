// What the scalars of a record mean.
#pragma once

#include <optional>
#include <string_view>

#include "parse/events.h"
#include "parse/json_scanner.h"

namespace clp {

/// The content of a string without its escapes. A lone surrogate becomes U+FFFD. The result is
/// `text` itself if it has none, and otherwise lies in `buffer`.
std::string_view unescapeJson(std::string_view text, Bytes& buffer);

/// The nanoseconds of a date or an epoch that is the whole of a scalar.
std::optional<int64_t> timeOfScalar(std::string_view text, const SourceProfile& profile);

/// The level of a word, of one of MongoDB's letters, or of a number.
Level levelOfScalar(std::string_view text);
/// 0 to 7 are syslog's severities, and 10 to 60 are pino's and bunyan's levels.
Level levelOfNumber(uint64_t number);

}  // namespace clp
