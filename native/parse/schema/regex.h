// Parses the regular expressions of schema files, and of --event-start.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace clp {

/// Code points from `first` to `last`.
struct CodeRange {
  uint32_t first;
  uint32_t last;
};
/// Sorted, and no two touch.
using CodeSet = std::vector<CodeRange>;
inline constexpr uint32_t kLastCode = 0x10ffff;

CodeSet normalized(CodeSet ranges);
CodeSet complementOf(const CodeSet& set);
/// Removes the first character of `text`, and returns its code point.
uint32_t takeCode(std::string_view& text);

struct Regex {
  enum class Kind : uint8_t { kSequence, kSet, kChoice, kRepeat, kCapture };
  static constexpr uint32_t kEndless = UINT32_MAX;

  Kind kind = Kind::kSequence;
  std::vector<Regex> parts = {};
  CodeSet set = {};
  uint32_t least = 0;
  uint32_t most = 0;
  std::string name = {};

  /// The longest text that every match is known to hold.
  std::string requiredText() const;
};

enum class Dialect : uint8_t {
  kNewSchema,
  /// `|` binds only the items next to it.
  kOldSchema,
  /// What most tools share. `$` matches a newline, which nothing but `\s` does.
  kUsual,
};

/// What is wrong with a rule, and at which byte of it.
struct RuleFault {
  size_t offset;
  std::string what;
};

struct ParsedRegex {
  Regex regex;
  /// It has something that the old schema syntax lacks.
  bool needs_new_syntax = false;
};

/// `dot` is what "." matches, and `source` must be UTF-8. Throws `RuleFault`.
ParsedRegex parseRegex(std::string_view source, Dialect dialect, const CodeSet& dot);

}  // namespace clp
