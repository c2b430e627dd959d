#include "query/template_reach.h"

namespace clp {
namespace {

constexpr uint64_t kFound = Needle::kFound;

}  // namespace

TemplateReach::TemplateReach(const Head& head, const Needle& needle)
    : head_(head),
      needle_(needle),
      slots_(head, needle),
      begun_in_literal_(matchesBegunIn(needle, head.literals)),
      finders_(head.nodes.size()) {
  findFinders();
  if (any_finder_) remembered_.resize(head.nodes.size());
}

/// Lets each node follow any other: every state that some slot can leave is tried on all of them,
/// until there is no new one.
void TemplateReach::findFinders() {
  uint64_t left_by_slots = 0;
  const auto note = [&](uint32_t node, uint64_t after_literal) {
    const uint32_t column = head_.nodes[node].column;
    const uint64_t after_slot =
        column == kNone ? 0 : slots_.across(column, after_literal & ~kFound);
    finders_[node] |= static_cast<uint8_t>((after_literal | after_slot) >> 63);
    left_by_slots |= after_slot & ~kFound;
  };
  const auto count = static_cast<uint32_t>(head_.nodes.size());
  for (uint32_t node = 0; node < count; ++node)
    note(node, begun_in_literal_[head_.nodes[node].literal]);
  for (uint64_t tried = 0; tried != left_by_slots;) {
    const uint64_t fresh = left_by_slots & ~tried;
    tried = left_by_slots;
    for (uint32_t node = 0; node < count; ++node) {
      const uint64_t carried = needle_.carry(fresh, head_.literals[head_.nodes[node].literal]);
      if (carried != 0) note(node, carried);
    }
  }
  any_finder_ = std::ranges::find(finders_, 1) != finders_.end();
}

TemplateReach::Passage TemplateReach::pass(uint32_t node, uint64_t state) {
  const auto [literal, column] = head_.nodes[node];
  const uint64_t carried = state == 0 ? 0 : needle_.carry(state, head_.literals[literal]);
  const uint64_t after_literal = carried | begun_in_literal_[literal];
  return {carried, after_literal,
          column == kNone ? 0 : slots_.across(column, after_literal & ~kFound)};
}

bool TemplateReach::mayMatch(const Template& one) {
  if (!any_finder_) return false;
  const std::span<const uint32_t> nodes = head_.nodesOf(one);
  if (std::ranges::none_of(nodes, [this](uint32_t node) { return finders_[node] != 0; }))
    return false;
  uint64_t state = 0;
  for (const uint32_t node : nodes) {
    SlotReach::Remembered& last = remembered_[node];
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
