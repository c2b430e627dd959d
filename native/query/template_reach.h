// Runs one needle over the templates of a block, without any of its rows.
#pragma once

#include <span>
#include <vector>

#include "query/slot_reach.h"

namespace clp {

/// For a node: a match may touch its literal, or its slot.
inline constexpr uint8_t kLiteralMark = 1;
inline constexpr uint8_t kSlotMark = 2;

class TemplateReach {
 public:
  /// Both must outlive this.
  TemplateReach(const Head& head, const Needle& needle);

  /// False only if no row of the block can hold the needle. It needs no templates.
  bool mayMatchAny() const { return any_finder_; }

  /// False only if no row of the template can hold the needle.
  bool mayMatch(const Template& one);

  /// Adds to `marks`, which has an item for each node of the template.
  void mark(const Template& one, std::span<uint8_t> marks);

 private:
  /// The states within one node. Each has `kFound` if a match may end in its stretch.
  struct Passage {
    /// The matches that were under way before the literal, after it.
    uint64_t carried;
    uint64_t after_literal;
    uint64_t after_slot;
  };

  void findFinders();
  Passage pass(uint32_t node, uint64_t state);

  const Head& head_;
  const Needle& needle_;
  SlotReach slots_;
  /// For each literal, the matches that begin in it.
  PodVector<uint64_t> begun_in_literal_;
  /// Flags the nodes in which a match may end, in any order of nodes.
  std::vector<uint8_t> finders_;
  bool any_finder_ = false;
  /// For each node. Most are only ever entered with the empty state.
  std::vector<SlotReach::Remembered> remembered_;
  std::vector<Passage> passages_;
};

}  // namespace clp
