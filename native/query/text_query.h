// Patterns, of which a line must match at least one.
#pragma once

#include <string>
#include <vector>

#include "format/head.h"
#include "query/pattern.h"

namespace clp {

/// Immutable, so threads may share it.
class TextQuery {
 public:
  TextQuery(const std::vector<std::string>& sources, const PatternOptions& options);

  const std::vector<Pattern>& patterns() const { return patterns_; }

  /// False only if no row of a block with this word filter can match.
  bool passesFilter(std::string_view filter) const;

  /// Patterns that match the same lines of this block, and may prune it better.
  const std::vector<Pattern>& patternsFor(const Head& head) const;

  /// The part of a line that patterns see: all of it, but for the "\r" of "\r\n" if anchored.
  std::string_view subjectOf(std::string_view line, bool ends_line) const {
    if (anchored_ && ends_line && line.ends_with('\r')) line.remove_suffix(1);
    return line;
  }

  /// Whether a line, with its line end, matches. `kPadding` readable bytes must follow it.
  bool matches(std::string_view line) const;

  /// The matches in each line of `text`, in order, none empty or overlapping another.
  std::vector<Span> spansIn(std::string_view text) const;

 private:
  bool anchored_;
  std::vector<Pattern> patterns_;
  /// "k" and "s" have cases outside ASCII, which would break their needles apart, and which hardly
  /// any block holds. These are those spellings, and the patterns without them.
  std::vector<std::string> exotic_spellings_;
  std::vector<Pattern> plain_patterns_;
};

}  // namespace clp
