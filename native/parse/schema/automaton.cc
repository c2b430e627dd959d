#include "parse/schema/automaton.h"

#include <algorithm>
#include <map>

namespace clp {
namespace {

/// These bound the table to 16 MB, and the building to about a second.
constexpr size_t kMaxCells = size_t{1} << 22;
constexpr size_t kMaxStates = size_t{1} << 15;
constexpr size_t kMaxWork = size_t{1} << 27;

using Op = Program::Step::Op;

/// Finds the steps that read a byte or accept, which other steps lead to.
class Closure {
 public:
  explicit Closure(const Program& program) : steps_(program.steps()), seen_(steps_.size()) {}

  /// Empties `pending`.
  std::vector<uint32_t> of(std::vector<uint32_t>& pending) {
    std::vector<uint32_t> found;
    ++round_;
    for (; !pending.empty(); ++work) {
      const uint32_t id = pending.back();
      pending.pop_back();
      if (seen_[id] == round_) continue;
      seen_[id] = round_;
      const Program::Step& step = steps_[id];
      (step.op == Op::kBytes || step.op == Op::kAccept) ? found.push_back(id)
                                                        : pending.push_back(step.next);
      if (step.op == Op::kSplit) pending.push_back(step.operand);
    }
    std::ranges::sort(found);
    return found;
  }

  size_t work = 0;

 private:
  const std::vector<Program::Step>& steps_;
  std::vector<uint32_t> seen_;
  uint32_t round_ = 0;
};

}  // namespace

std::vector<uint8_t> Automaton::classify(const Program& program) {
  std::map<std::vector<bool>, uint16_t> known;
  std::vector<uint8_t> samples;
  for (unsigned byte = 0; byte < classes_.size(); ++byte) {
    std::vector<bool> memberships;
    for (const std::bitset<256>& set : program.byteSets()) memberships.push_back(set[byte]);
    const auto [found, added] = known.emplace(std::move(memberships), samples.size() + 1);
    if (added) samples.push_back(static_cast<uint8_t>(byte));
    classes_[byte] = found->second;
  }
  return samples;
}

std::optional<Automaton> Automaton::build(const Program& program, std::span<const uint32_t> rules) {
  Automaton made;
  const std::vector<uint8_t> samples = made.classify(program);
  const size_t width = samples.size() + 1;
  Closure closure(program);
  std::map<std::vector<uint32_t>, State> states;
  std::vector<const std::vector<uint32_t>*> in_order;
  std::vector<uint32_t> pending;
  const auto state_of_pending = [&] {
    const auto [found, added] = states.emplace(closure.of(pending), states.size() * width);
    if (added) in_order.push_back(&found->first);
    return found->second;
  };
  state_of_pending();  // kDead
  for (const uint32_t rule : rules) pending.push_back(program.entryOf(rule));
  made.start_ = state_of_pending();
  for (size_t done = 0; done < in_order.size(); ++done) {
    const std::vector<uint32_t>& ids = *in_order[done];
    // Steps are in the order of their rules.
    const auto accepting =
        std::ranges::find(ids, Op::kAccept, [&](uint32_t id) { return program.steps()[id].op; });
    made.table_.push_back(accepting == ids.end() ? kNoRule : program.steps()[*accepting].operand);
    for (const uint8_t byte : samples) {
      for (const uint32_t id : ids) {
        const Program::Step& step = program.steps()[id];
        if (step.op == Op::kBytes && program.byteSets()[step.operand][byte])
          pending.push_back(step.next);
      }
      closure.work += ids.size();
      made.table_.push_back(state_of_pending());
    }
    if (states.size() > std::min(kMaxStates, kMaxCells / width) || closure.work > kMaxWork)
      return {};
  }
  return made;
}

}  // namespace clp
