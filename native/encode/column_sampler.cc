#include "encode/column_sampler.h"

#include <algorithm>

namespace clp {
namespace {

/// A shorter column has too little to gain from a neighbour.
constexpr uint32_t kValuesForNeighbours = 96;
/// The sample of a column has this many values, and more as the column grows, up to a limit.
constexpr uint32_t kBaseSample = 100;
constexpr uint32_t kMaxSample = 512;

/// The candidate with the least distance so far.
struct Nearest {
  uint64_t distance = 0;
  uint32_t column = kNone;

  void offer(uint32_t candidate, uint64_t difference) {
    if (magnitude(difference) >= distance) return;
    distance = magnitude(difference);
    column = candidate;
  }
};

}  // namespace

void ColumnSampler::start(const Head& head, unsigned spacing, PodVector<uint64_t>& storage) {
  samples_ = &storage;
  head_ = &head;
  tracks_.assign(head.columns.size(), {});
  plans_.assign(head.columns.size(), {});
  samples_->clear();
  recent_.fill(0);
  for (size_t i = 0; i < plans_.size(); ++i) {
    const Column& column = head.columns[i];
    Plan& plan = plans_[i];
    plan.fraction = head.fractionOf(column);
    plan.words = column.type == SlotType::kWord;
    if (column.type == SlotType::kText) {
      tracks_[i].wait = UINT32_MAX;
      continue;
    }
    const uint32_t count = column.count;
    if (count >= kValuesForNeighbours && spacing != 0) {
      plan.scouts_left = std::min(bitWidth(count) - 4, 12U);
      plan.scout_gap = count / 16 / plan.scouts_left & ~1U;  // even, to meet both halves of pairs
      tracks_[i].wait = 1;
    }
    const uint32_t left = count - tracks_[i].wait - plan.scouts_left * (plan.scout_gap + 1);
    const uint32_t wanted =
        std::min({left, kBaseSample + (spacing == 0 ? 0 : count / spacing), kMaxSample});
    const uint32_t runs = std::clamp(wanted / 128, 1U, 4U);
    plan.run_size = wanted / runs;
    plan.capacity = plan.run_size * runs;
    plan.run_gap = (left - plan.capacity) / runs;
    if (plan.scouts_left == 0) electNeighbours(plan);
  }
}

void ColumnSampler::observe(uint32_t column, uint64_t value) {
  Plan& plan = plans_[column];
  Track& track = tracks_[column];
  if (plan.scouts_left > 0) {
    scout(column, value);
    track.wait = plan.scout_gap;
    if (--plan.scouts_left > 0) return;
    electNeighbours(plan);
    track.wait += plan.run_gap / 2;
    return;
  }
  uint64_t* at = samples_->data() + plan.offset + plan.size;
  *at = value;
  *(at += plan.capacity) = track.history.last;
  for (uint32_t i = 0; i < plan.neighbour_count; ++i) {
    const History& history = tracks_[plan.neighbours[i]].history;
    *(at += plan.capacity) = history.last;
    *(at += plan.capacity) = history.change;
  }
  ++plan.size;
  track.wait = plan.size % plan.run_size == 0 ? plan.run_gap : 0;
  if (plan.size == plan.capacity) track.wait = UINT32_MAX;
}

/// Votes for the columns just before this value, which may be its key, and for those further back
/// that come closest to it.
void ColumnSampler::scout(uint32_t column, uint64_t value) {
  Plan& plan = plans_[column];
  const auto vote = [&](uint32_t candidate, uint32_t weight) {
    if (candidate == kNone) return;
    for (Vote& entry : plan.votes) {
      if (entry.column != kNone && entry.column != candidate) continue;
      entry = {candidate, entry.weight + weight};
      return;
    }
  };
  const uint64_t change = value - tracks_[column].history.last;
  const uint64_t alone = plan.words ? 1 : std::min(magnitude(value), magnitude(change));
  Nearest by_value{alone};
  Nearest by_change{plan.words ? 0 : alone};
  uint32_t near_left = 5;
  const unsigned reach = head_->columns[column].count >= 512 ? 96 : 64;
  for (unsigned back = 1; back <= reach; ++back) {
    const uint32_t other = recent_[static_cast<uint8_t>(next_recent_ - back)];
    if (other == column || head_->columns[other].type == SlotType::kText) continue;
    if (near_left > 0) vote(other, 2 + near_left--);
    const Plan& its = plans_[other];
    if (its.words != plan.words) continue;
    const History& history = tracks_[other].history;
    const Rescale rescale(its.fraction, plan.fraction);
    by_value.offer(other, value - rescale(history.last));
    by_change.offer(other, change - rescale(history.change));
    by_change.offer(other, change - rescale(history.last));
  }
  const auto weight = [&](const Nearest& nearest) {
    return std::min(2 * (bitWidth(alone) - bitWidth(nearest.distance)), 16U) + (plan.words ? 8 : 0);
  };
  vote(by_value.column, weight(by_value));
  vote(by_change.column, weight(by_change));
}

void ColumnSampler::electNeighbours(Plan& plan) {
  std::ranges::sort(plan.votes, [](const Vote& a, const Vote& b) {
    return a.weight != b.weight ? a.weight > b.weight : a.column < b.column;
  });
  const size_t most = plan.run_gap < kMaxSample / 2 ? kMaxNeighbours / 2 : kMaxNeighbours;
  while (plan.neighbour_count < most && plan.votes[plan.neighbour_count].weight > 0) {
    plan.neighbours[plan.neighbour_count] = plan.votes[plan.neighbour_count].column;
    ++plan.neighbour_count;
  }
  plan.offset = samples_->size();
  const size_t size = size_t{plan.capacity} * (2 + 2 * plan.neighbour_count);
  samples_->commit(samples_->room(size) + size);
}

ColumnSample ColumnSampler::sampleOf(uint32_t column) const {
  const Plan& plan = plans_[column];
  return {plan.size,
          {plan.neighbours.data(), plan.neighbour_count},
          samples_->data() + plan.offset,
          plan.capacity};
}

}  // namespace clp
