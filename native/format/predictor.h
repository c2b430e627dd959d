// Guesses each value from the values before it in row order. The encoder and the decoder run this
// same code, so that a column stores only where the guess was wrong.
//
// Logs are smaller by 3% for keyed memory, 3% for another column's value, 2% for its change, and 1%
// for "hit or value" among numbers. On the logs that suit them best, that is 9, 24, 11 and 6%.
#pragma once

#include <cstdint>
#include <vector>

#include "format/head.h"

namespace clp {

/// Moves a value between two numbers of fraction digits, rounding towards zero.
class Rescale {
 public:
  Rescale() = default;
  Rescale(unsigned from, unsigned to)
      : up_(to > from ? kPowersOfTen[to - from] : 1),
        down_(from > to ? asSigned(kPowersOfTen[from - to]) : 1) {}

  uint64_t operator()(uint64_t value) const {
    return down_ == 1 ? value * up_ : asUnsigned(asSigned(value) / down_);
  }

 private:
  uint64_t up_ = 1;
  int64_t down_ = 1;
};

/// The place of a key in a table of 2^(64 - `shift`) remembered values.
inline size_t placeOfKey(uint64_t key, unsigned shift) {
  return (key * 0x9e3779b97f4a7c15) >> shift;
}

/// What predictions can see of a column.
struct History {
  uint64_t last = 0;
  uint64_t change = 0;

  void add(uint64_t value) {
    change = value - last;
    last = value;
  }
};

/// The state of one column's prediction. It points into its neighbours, so it must not move.
class Predictor {
 public:
  /// `history_of(column)` gives the `History` of a column that the prediction names.
  template <class HistoryOf>
  void start(const Head& head, const Column& column, HistoryOf history_of) {
    const Prediction& prediction = column.prediction;
    hit_or_value_ = prediction.hit_or_value;
    memory_mask_ = prediction.memory == Memory::kNothing ? 0 : UINT64_MAX;
    if (prediction.memory == Memory::kKeyed) {
      const unsigned bits = std::clamp(bitWidth(column.count), 4U, 14U);
      key_shift_ = static_cast<uint8_t>(64 - bits);
      keyed_.assign(size_t{1} << bits, 0);
      key_ = &history_of(prediction.key_column).last;
    }
    if (prediction.addend != Addend::kNothing) {
      const History& other = history_of(prediction.addend_column);
      addend_ = prediction.addend == Addend::kValue ? &other.last : &other.change;
      rescale_ =
          Rescale(head.fractionOf(head.columns[prediction.addend_column]), head.fractionOf(column));
    }
  }

  const History& history() const { return history_; }

  /// With `hit_or_value`, the value must not be INT64_MIN, whose code would wrap to 0.
  uint64_t encode(uint64_t value) {
    uint64_t code = 0;
    advance([&](uint64_t guess) {
      code = !hit_or_value_ ? zigzag(value - guess) : value == guess ? 0 : zigzag(value) + 1;
      return value;
    });
    return code;
  }

  uint64_t decode(uint64_t code) {
    return advance([&](uint64_t guess) {
      const auto miss = static_cast<uint64_t>(hit_or_value_) & static_cast<uint64_t>(code != 0);
      return (guess & (miss - 1)) + unzigzag(code - miss);
    });
  }

 private:
  template <class Resolve>
  uint64_t advance(Resolve resolve) {
    const uint64_t addend = rescale_(*addend_);
    uint64_t value = 0;
    if (key_ == nullptr) {
      value = resolve((history_.last & memory_mask_) + addend);
    } else {
      uint64_t& remembered = keyed_[placeOfKey(*key_, key_shift_)];
      value = resolve((remembered != 0 ? remembered : history_.last) + addend);
      remembered = value;
    }
    history_.add(value);
    return value;
  }

  static constexpr uint64_t kZero = 0;

  History history_;
  uint64_t memory_mask_ = 0;
  const uint64_t* addend_ = &kZero;
  const uint64_t* key_ = nullptr;
  Rescale rescale_;
  bool hit_or_value_ = false;
  uint8_t key_shift_ = 0;
  std::vector<uint64_t> keyed_;
};

}  // namespace clp
