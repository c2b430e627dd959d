// What a needle can do across a slot, from what the head says of the slot's column alone: the
// digits that its stamp allows, the shape of its time format, or the words of its table.
#pragma once

#include <vector>

#include "format/head.h"
#include "parse/intern_table.h"
#include "query/needle.h"

namespace clp {

/// Flags the strings of `list` that hold a match of `needle`.
std::vector<uint8_t> stringsHolding(const Needle& needle, const StringList& list);

/// For each string, the state at its end, with `kFound` if it holds a match.
PodVector<uint64_t> matchesBegunIn(const Needle& needle, const StringList& list);

class SlotReach {
 public:
  /// Both must outlive this.
  SlotReach(const Head& head, const Needle& needle);

  /// All that `state` may become across one value of the column, with the matches that begin in it.
  uint64_t across(uint32_t column, uint64_t state) {
    Remembered& last = remembered_[column][state != 0 ? 1 : 0];
    if (last.before != state) last = {state, workOut(column, state)};
    return last.after;
  }

  /// The last result of a step. No state that enters one has `kFound`.
  struct Remembered {
    uint64_t before = UINT64_MAX;
    uint64_t after = 0;
  };

 private:
  uint64_t workOut(uint32_t column, uint64_t state);
  uint64_t acrossPrinted(const Column& column, uint64_t state) const;
  uint64_t acrossTime(const TimeFormat& format, uint64_t state) const;
  uint64_t acrossWords(uint32_t column, uint64_t state);
  /// Steps over `least` to `most` bytes, each of which the positions in `accepting` accept.
  uint64_t step(uint64_t state, uint64_t accepting, unsigned least, unsigned most) const;
  /// ORs `reach(word)` over every word that the column may hold.
  template <class Reach>
  uint64_t overWords(uint32_t column, Reach reach) const;

  const Head& head_;
  const Needle& needle_;
  uint64_t digits_ = 0;
  uint64_t hex_digits_ = 0;
  uint64_t letters_ = 0;
  /// For each word, the matches that begin in it.
  PodVector<uint64_t> begun_in_word_;
  /// For each column: from the empty state, and from another.
  std::vector<std::array<Remembered, 2>> remembered_;
  /// What becomes of one bit of a state across a column of words.
  KeyTable carried_keys_;
  std::vector<uint64_t> carried_;
};

}  // namespace clp
