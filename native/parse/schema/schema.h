// A schema file, compiled (docs/schemas.md): what starts an event, and what its variables are.
#pragma once

#include <memory>

#include "parse/schema/automaton.h"

namespace clp {

/// Immutable, so threads may share it.
class Schema {
 public:
  /// Throws `kBadRule`, with the line and the column.
  explicit Schema(std::string_view source);
  /// For the source that a block holds. Each thread keeps the last one.
  static std::shared_ptr<const Schema> stored(std::string_view source);

  const std::string& source() const { return source_; }
  const std::string& nameOf(const Variable& variable) const {
    return program_.names()[variable.name];
  }
  bool hasHeaders() const { return headers_.start() != Automaton::kDead; }

  /// Where the header that opens `line` has its timestamp, or else all of it.
  std::optional<Span> findHeader(std::string_view line) const;

  enum class Purpose : uint8_t {
    /// The captures of a rule that has any, or else its match. None overlaps another.
    kVariables,
    /// Every match and capture, but a header and its timestamp.
    kFields,
  };
  /// Appends them in the order in which they begin. `line` has no newline.
  void find(std::string_view line, Purpose purpose, std::vector<Variable>& out) const;

  /// For each rule that can give a field of this name, or of any if there is none: text that its
  /// matches hold. It may be empty.
  std::vector<std::string> textsOfField(std::optional<std::string_view> name) const;

 private:
  struct Rule {
    uint32_t name;
    bool header;
    /// It is a header with a capture named `timestamp`.
    bool timed;
    std::string required_text;
  };

  struct Match {
    uint32_t rule;
    size_t end;
  };

  class Failures;

  /// The size of the delimiter at `at`, or 0.
  size_t delimiterAt(std::string_view line, size_t at) const;
  std::optional<Match> longestMatch(const Automaton& automaton, std::string_view line, size_t at,
                                    Failures* failures) const;
  void report(Match match, std::string_view line, size_t at, Purpose purpose,
              std::vector<Variable>& out) const;

  std::string source_;
  Program program_;
  std::vector<Rule> rules_;
  uint32_t timestamp_name_;
  Automaton headers_;
  Automaton variables_;
  /// The first bytes of the delimiters, and those that have more than one.
  std::array<bool, 256> opens_delimiter_{};
  std::vector<std::string> wide_delimiters_;
};

/// The expression of --event-start. Immutable, so threads may share it.
class LineStart {
 public:
  /// Throws `kBadRule`, with the column.
  explicit LineStart(std::string_view source);

  bool matches(std::string_view line) const;

 private:
  Automaton automaton_;
};

}  // namespace clp
