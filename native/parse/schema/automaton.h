// Some rules of a program as a deterministic automaton: one lookup for each byte of a line.
#pragma once

#include <array>
#include <optional>

#include "parse/schema/program.h"

namespace clp {

/// Immutable, so threads may share it.
class Automaton {
 public:
  using State = uint32_t;
  /// No rule can match from here.
  static constexpr State kDead = 0;
  static constexpr uint32_t kNoRule = UINT32_MAX;

  /// Empty if it would be too large, as a few rules are: (a|b)*a(a|b){30} needs 2^31 states.
  static std::optional<Automaton> build(const Program& program, std::span<const uint32_t> rules);

  State start() const { return start_; }
  State next(State state, char byte) const {
    return table_[state + classes_[static_cast<uint8_t>(byte)]];
  }
  /// The earliest rule that has matched, or `kNoRule`.
  uint32_t ruleAt(State state) const { return table_[state]; }

 private:
  /// Sorts the bytes into classes that no rule tells apart, and returns one byte of each.
  std::vector<uint8_t> classify(const Program& program);

  /// Numbered from 1.
  std::array<uint16_t, 256> classes_{};
  /// A row for each state: its rule, and then the next state for each class. A state is its offset.
  std::vector<uint32_t> table_;
  State start_ = kDead;
};

}  // namespace clp
