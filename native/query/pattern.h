// A wildcard pattern, and the exact test of one line against it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "parse/characters.h"
#include "query/needle.h"

namespace clp {

/// Characters that match each other, each as UTF-8.
using CaseClass = std::vector<std::string>;

struct PatternOptions {
  /// It must match the whole text.
  bool anchored = false;
  /// Classes for the characters of the pattern, if case is ignored.
  std::vector<CaseClass> case_classes;
};

/// Immutable, so threads may share it.
class Pattern {
 public:
  /// `*` is any run of bytes, `?` is one character (or one byte that is not UTF-8), and a backslash
  /// makes the next character literal. Throws `kBadQuery` if the source ends in a lone backslash.
  Pattern(std::string_view source, const PatternOptions& options);

  /// The leftmost match at or after `from`. `kPadding` readable bytes must follow `text`.
  std::optional<Span> find(std::string_view text, size_t from = 0) const;
  bool matches(std::string_view text) const { return find(text).has_value(); }

  /// Every match holds each of these.
  const std::vector<Needle>& needles() const { return needles_; }
  /// And its row has each of these (format/word_filter.h).
  const std::vector<uint64_t>& filterKeys() const { return filter_keys_; }
  /// Whether only the text under the needles decides a match. The rest of a line may then be left
  /// out, with a newline in the place of each gap.
  bool decidedByNeedles() const { return decided_by_needles_; }

 private:
  /// The spellings of one character. None means any character.
  using Element = CaseClass;

  /// The elements between two stars.
  struct Segment {
    std::vector<Element> elements;
    /// The needle that it begins with, if any.
    std::optional<size_t> needle;
    /// That needle is all of it.
    bool simple = false;
  };

  void addNeedles(Segment& segment);
  void addFilterKeys(const Segment& segment);
  static std::optional<size_t> matchAt(const Segment& segment, std::string_view text, size_t at);
  std::optional<Span> findSegment(const Segment& segment, std::string_view text, size_t from) const;
  static bool endsWith(const Segment& segment, std::string_view text, size_t from);

  std::vector<Segment> segments_;
  std::vector<Needle> needles_;
  std::vector<uint64_t> filter_keys_;
  bool anchored_;
  bool decided_by_needles_;
};

}  // namespace clp
