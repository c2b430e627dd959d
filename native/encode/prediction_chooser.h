// Picks each column's prediction by a trial on its sample, in two rounds: a rough score for every
// candidate, then the cost model for the few best.
#pragma once

#include "encode/column_sampler.h"
#include "encode/cost_model.h"

namespace clp {

class PredictionChooser {
 public:
  Prediction choose(const Head& head, uint32_t column, const ColumnSample& sample);

 private:
  /// Neighbours are named by their place in the sample. `kSelf` is the column itself, as a key.
  struct Candidate {
    Memory memory = Memory::kNothing;
    Addend addend = Addend::kNothing;
    bool hit_or_value = false;
    uint8_t key = 0;
    uint8_t other = 0;
  };
  static constexpr uint8_t kSelf = kMaxNeighbours;

  struct Ranked {
    Candidate candidate;
    uint64_t score = UINT64_MAX;
  };

  /// Keeps the candidates with the least scores, in order.
  template <size_t kCount>
  struct Shortlist : std::array<Ranked, kCount> {
    void offer(Ranked ranked) {
      for (Ranked& held : *this) {
        if (ranked.score < held.score) std::swap(ranked, held);
      }
    }
  };

  void guess(const Candidate& candidate);
  void rank(Candidate candidate);
  void rankNeighbours();
  void evaluate(const Candidate& candidate);

  const Head* head_ = nullptr;
  const Column* column_ = nullptr;
  ColumnSample sample_;
  PodVector<uint64_t> guesses_;
  std::vector<uint64_t> keyed_;
  Shortlist<2> closest_;
  Shortlist<2> surest_;
  Ranked best_;
  CostModel model_;
};

}  // namespace clp
