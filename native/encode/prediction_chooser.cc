#include "encode/prediction_chooser.h"

namespace clp {

void PredictionChooser::guess(const Candidate& candidate) {
  const size_t size = sample_.size;
  const uint64_t* values = sample_.values();
  const uint64_t* previous = sample_.previous();
  uint64_t* guesses = guesses_.data();
  if (candidate.memory == Memory::kKeyed) {
    const uint64_t* keys = candidate.key == kSelf ? previous : sample_.lastOf(candidate.key);
    const unsigned bits = bitWidth(size) + 1;
    keyed_.assign(size_t{1} << bits, 0);
    for (size_t i = 0; i < size; ++i) {
      uint64_t& remembered = keyed_[placeOfKey(keys[i], 64 - bits)];
      guesses[i] = remembered != 0 ? remembered : previous[i];
      remembered = values[i];
    }
  } else if (candidate.memory == Memory::kLast) {
    std::copy_n(previous, size, guesses);
  } else {
    std::fill_n(guesses, size, 0);
  }
  if (candidate.addend == Addend::kNothing) return;
  const uint64_t* addends = candidate.addend == Addend::kValue ? sample_.lastOf(candidate.other)
                                                               : sample_.changeOf(candidate.other);
  const Column& other = head_->columns[sample_.neighbours[candidate.other]];
  const Rescale rescale(head_->fractionOf(other), head_->fractionOf(*column_));
  for (size_t i = 0; i < size; ++i) guesses[i] += rescale(addends[i]);
}

void PredictionChooser::rank(Candidate candidate) {
  guess(candidate);
  const uint64_t* values = sample_.values();
  uint64_t bits = 0;
  uint64_t misses = 0;
  for (size_t i = 0; i < sample_.size; ++i) {
    const uint64_t difference = values[i] - guesses_[i];
    bits += bitWidth(zigzag(difference) | 1);
    misses += difference != 0 ? 1 : 0;
  }
  if (column_->type != SlotType::kWord) closest_.offer({candidate, bits + misses});
  candidate.hit_or_value = true;
  if (misses * 4 < sample_.size * 3) surest_.offer({candidate, misses});
}

void PredictionChooser::rankNeighbours() {
  const bool words = column_->type == SlotType::kWord;
  closest_ = {};
  surest_ = {};
  const auto count = static_cast<uint8_t>(sample_.neighbours.size());
  const auto adds = [&](uint8_t i) {
    return (head_->columns[sample_.neighbours[i]].type == SlotType::kWord) == words;
  };
  rank({.memory = Memory::kKeyed, .key = kSelf});
  for (uint8_t i = 0; i < count; ++i) rank({.memory = Memory::kKeyed, .key = i});
  const Candidate keyed = closest_[0].candidate;
  for (uint8_t i = 0; i < count; ++i) {
    if (!adds(i)) continue;
    rank({.addend = Addend::kValue, .other = i});
    if (words) continue;
    rank({.memory = Memory::kLast, .addend = Addend::kChange, .other = i});
    if (i >= 2) continue;  // running totals follow what they add closely
    rank({.memory = Memory::kLast, .addend = Addend::kValue, .other = i});
    rank({.memory = Memory::kKeyed, .addend = Addend::kValue, .key = keyed.key, .other = i});
  }
}

void PredictionChooser::evaluate(const Candidate& candidate) {
  guess(candidate);
  const uint64_t* values = sample_.values();
  for (size_t i = 0; i < sample_.size; ++i) {
    const uint64_t difference = values[i] - guesses_[i];
    guesses_[i] = !candidate.hit_or_value ? zigzag(difference)
                  : difference == 0       ? 0
                                          : zigzag(values[i]) + 1;
  }
  uint64_t cost = model_.costOf({guesses_.data(), sample_.size}, column_->count,
                                column_->type == SlotType::kWord);
  // Naming another column takes room in the head, and makes search decode that column too.
  if (candidate.memory == Memory::kKeyed || candidate.addend != Addend::kNothing) {
    cost += cost / 12 + uint64_t{24} * 256 * sample_.size / column_->count;
  }
  if (cost < best_.score) best_ = {candidate, cost};
}

Prediction PredictionChooser::choose(const Head& head, uint32_t column,
                                     const ColumnSample& sample) {
  if (sample.size == 0) return {};
  head_ = &head;
  column_ = &head.columns[column];
  sample_ = sample;
  guesses_.resize(sample.size);
  best_ = {};
  const bool words = column_->type == SlotType::kWord;
  if (column_->type != SlotType::kTime) evaluate({.hit_or_value = words});
  evaluate({.memory = Memory::kLast, .hit_or_value = words});
  const uint64_t bytes = best_.score * column_->count / sample.size / (8 * 256);
  if (!sample.neighbours.empty() && bytes >= 64) {
    if (column_->stamped()) evaluate({.memory = Memory::kLast, .hit_or_value = true});
    rankNeighbours();
    for (const Ranked& ranked : {closest_[0], closest_[1], surest_[0], surest_[1]}) {
      if (ranked.score != UINT64_MAX) evaluate(ranked.candidate);
    }
  }
  const Candidate& best = best_.candidate;
  Prediction prediction{best.memory, best.addend, best.hit_or_value};
  if (best.memory == Memory::kKeyed) {
    prediction.key_column = best.key == kSelf ? column : sample.neighbours[best.key];
  }
  if (best.addend != Addend::kNothing) prediction.addend_column = sample.neighbours[best.other];
  return prediction;
}

}  // namespace clp
