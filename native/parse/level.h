#pragma once

#include <string_view>

#include "format/head.h"

namespace clp {

/// The level that a word such as "WARN" or "err" names, in any case.
Level levelOfWord(std::string_view word);

/// 0 to 7 are syslog's severities, and 10 to 60 are pino's and bunyan's levels.
Level levelOfNumber(uint64_t number);

struct FoundLevel {
  Level level = Level::kUnknown;
  /// It comes from a number. Otherwise all the lines of one skeleton have this level.
  bool varies = false;
};

/// The level that a line of text gives near its start.
FoundLevel levelOfLine(std::string_view line);

}  // namespace clp
