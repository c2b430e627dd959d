// A parsed KQL query (lib/query/kql has the parser), and the test of one value against it.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "parse/json_paths.h"
#include "query/pattern.h"
#include "query/verdict.h"

namespace clp {

enum class Relation : uint8_t { kExists, kEqual, kLess, kLessOrEqual, kGreater, kGreaterOrEqual };

/// What a value is compared with. A literal has no one type: it is read as each value needs.
struct Comparison {
  Relation relation = Relation::kExists;
  /// For strings. It is anchored.
  std::optional<Pattern> pattern;
  /// For numbers, true, false and null. Missing if the literal has wildcards.
  std::optional<std::string> spelling;
  /// Nanoseconds. With this, the literal is a time and nothing else.
  std::optional<int64_t> time;

  /// `text` is as `JsonScanner` gives it, and is followed by `kPadding` readable bytes.
  bool holdsFor(JsonKind kind, std::string_view text, Bytes& scratch) const;
  /// For the numbers from `least` to `most`.
  Verdict overRange(std::string_view least, std::string_view most) const;
};

struct KqlStep {
  enum class Kind : uint8_t { kFilter, kNot, kAnd, kOr };

  Kind kind;
  /// The filter's number, or how many results to combine. `kNot` means none of them.
  uint32_t operand;
};

/// Immutable, so threads may share it.
struct KqlQuery {
  /// Filter `i` holds if any value at `paths[i]` passes `comparisons[i]`.
  std::vector<JsonPath> paths;
  std::vector<Comparison> comparisons;
  /// In postfix order. They must leave one result.
  std::vector<KqlStep> steps;

  /// Combines a verdict on each filter.
  Verdict evaluate(std::span<const Verdict> filters, std::vector<Verdict>& stack) const;
};

}  // namespace clp
