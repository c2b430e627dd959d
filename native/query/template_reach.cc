#include "query/template_reach.h"

namespace clp {
namespace {

constexpr uint64_t kFound = Needle::kFound;

}  // namespace

TemplateReach::TemplateReach(const Head& head, const Needle& needle)
    : head_(head),
      needle_(needle),
      slots_(head, needle),
      literals_holding_(stringsHolding(needle, head.literals)),
      remembered_(head.nodes.size()) {}

TemplateReach::Passage TemplateReach::pass(uint32_t node, uint64_t state) {
  const auto [literal_id, column] = head_.nodes[node];
  const std::string_view literal = head_.literals[literal_id];
  const uint64_t carried = needle_.carry(state, literal);
  const uint64_t after_literal =
      carried | needle_.begunIn(literal) | (literals_holding_[literal_id] != 0 ? kFound : 0);
  return {carried, after_literal,
          column == kNone ? 0 : slots_.across(column, after_literal & ~kFound)};
}

bool TemplateReach::mayMatch(const Template& one) {
  uint64_t state = 0;
  for (const uint32_t node : head_.nodesOf(one)) {
    Remembered& last = remembered_[node];
    if (last.before != state) {
      const Passage passage = pass(node, state);
      last = {state, passage.after_slot | (passage.after_literal & kFound)};
    }
    state = last.after;
    if ((state & kFound) != 0) return true;
  }
  return false;
}

void TemplateReach::mark(const Template& one, std::span<uint8_t> marks) {
  passages_.clear();
  uint64_t state = 0;
  for (const uint32_t node : head_.nodesOf(one)) {
    passages_.push_back(pass(node, state));
    state = passages_.back().after_slot & ~kFound;
  }
  // Go back from each place where a match may end, for as long as it may have been under way.
  bool under_way = false;
  for (size_t i = passages_.size(); i-- > 0;) {
    const Passage& passage = passages_[i];
    const bool slot = under_way || (passage.after_slot & kFound) != 0;
    under_way = slot && (passage.after_literal & ~kFound) != 0;
    const bool literal = under_way || (passage.after_literal & kFound) != 0;
    under_way = (under_way && passage.carried != 0) || (passage.carried & kFound) != 0;
    marks[i] |= static_cast<uint8_t>((slot ? kSlotMark : 0) | (literal ? kLiteralMark : 0));
  }
}

}  // namespace clp
