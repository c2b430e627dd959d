// Finds the key=value pairs in a line of text, by its bytes alone (docs/kql.md).
#pragma once

#include <optional>
#include <string_view>

namespace clp {

struct LogfmtPair {
  std::string_view key;
  /// Without its quotes, and with its escapes.
  std::string_view value;
  bool quoted;
};

/// Gives the first pair of `line` from `at` on, and moves `at` past it. The line has no newline.
std::optional<LogfmtPair> nextPair(std::string_view line, size_t& at);

}  // namespace clp
