// Regular expressions as one nondeterministic automaton over bytes.
#pragma once

#include <bitset>
#include <span>
#include <unordered_map>

#include "parse/characters.h"
#include "parse/schema/regex.h"

namespace clp {

/// A named stretch of a line.
struct Variable {
  Span span;
  /// An index into `Program::names`.
  uint32_t name;
};

class Program {
 public:
  struct Step {
    enum class Op : uint8_t { kBytes, kSplit, kOpen, kClose, kAccept };

    Op op;
    uint32_t next;
    /// The byte set, the second choice, the capture's name, or the rule.
    uint32_t operand;
  };

  /// Adds a rule, and returns its number. Throws `RuleFault` if the program grows too large.
  uint32_t add(const Regex& regex);
  uint32_t nameId(const std::string& name);

  const std::vector<Step>& steps() const { return steps_; }
  const std::vector<std::bitset<256>>& byteSets() const { return byte_sets_; }
  const std::vector<std::string>& names() const { return names_; }
  uint32_t entryOf(uint32_t rule) const { return rules_[rule].entry; }
  /// The names of the rule's captures.
  const std::vector<uint32_t>& capturesOf(uint32_t rule) const { return rules_[rule].captures; }

  /// Appends the captures of a rule that matches exactly `span` of the line. Repetitions are
  /// greedy, and earlier alternatives win. A match of over 1 MiB, or less for a large rule, gives
  /// none.
  void capture(uint32_t rule, std::string_view line, Span span, std::vector<Variable>& out) const;

 private:
  struct Rule {
    uint32_t first_step = 0;
    uint32_t end_step = 0;
    uint32_t entry = 0;
    std::vector<uint32_t> captures;
  };

  // Each of these returns the first step of something that leads on to `next`.
  uint32_t compile(const Regex& regex, uint32_t next);
  uint32_t compileRepeat(const Regex& repeat, uint32_t next);
  uint32_t compileSet(const CodeSet& set, bool bytewise, uint32_t next);
  uint32_t compileWideRange(CodeRange range, uint32_t next);
  uint32_t emitBytes(const std::bitset<256>& bytes, uint32_t next);
  uint32_t emit(Step::Op op, uint32_t next, uint32_t operand);

  std::vector<Step> steps_;
  std::vector<Rule> rules_;
  std::vector<std::bitset<256>> byte_sets_;
  std::unordered_map<std::bitset<256>, uint32_t> byte_set_ids_;
  std::vector<std::string> names_;
};

}  // namespace clp
