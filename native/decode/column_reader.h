// Reads and prints the values of one column, in row order.
#pragma once

#include <memory>

#include "decode/code_reader.h"
#include "format/predictor.h"

namespace clp {

class ColumnReader {  // NOLINT(*-member-init): `next` fills the batch before it reads it
 public:
  /// `history_of` is as for `Predictor::start`. The reader must not move afterwards.
  template <class HistoryOf>
  void start(Block& block, const Column& column, HistoryOf history_of) {
    const Head& head = block.head();
    type_ = column.type;
    shape_ = column.shape;
    words_ = &head.words;
    predictor_.start(head, column, history_of);
    codes_.start(block, column);
    if (type_ == SlotType::kTime) time_ = std::make_unique<TimePrinter>(head.time_formats[shape_]);
  }

  const History& history() const { return predictor_.history(); }

  uint64_t next() {
    if (next_ == end_) [[unlikely]] {
      next_ = batch_.data();
      end_ = next_ + codes_.read(batch_);
    }
    return predictor_.decode(*next_++);
  }

  /// Prints one of this column's values. There must be room for `kMaxPrintedValue` bytes at `out`.
  /// For a word or text, `make_room(out, size)` is called first, and returns the new `out`.
  template <class MakeRoom>
  char* print(char* out, uint64_t value, MakeRoom make_room) {
    if (type_ == SlotType::kInteger) return printInteger(out, value, shape_);
    if (type_ == SlotType::kTime) return time_->print(out, value);
    if (type_ == SlotType::kDecimal) return printDecimal(out, value, shape_);
    if (type_ == SlotType::kHex) return printHex(out, value, shape_);
    std::string_view text;
    if (type_ == SlotType::kWord) {
      if (value >= words_->size()) throwDamaged("a value names no word");
      text = (*words_)[value];
    } else {
      text = {codes_.text().data() + (value >> 32), value & UINT32_MAX};
    }
    return copyPadded(make_room(out, text.size()), text.data(), text.size());
  }

 private:
  const uint64_t* next_ = nullptr;
  const uint64_t* end_ = nullptr;
  SlotType type_ = SlotType::kInteger;
  uint8_t shape_ = 0;
  Predictor predictor_;
  const StringList* words_ = nullptr;
  std::unique_ptr<TimePrinter> time_;
  std::array<uint64_t, 64> batch_;
  CodeReader codes_;
};

/// Readers for some columns of a block, and for all that their predictions depend on.
class ColumnReaders {
 public:
  /// `wanted` has a flag for each column. `block` must outlive the readers.
  ColumnReaders(Block& block, std::vector<uint8_t> wanted);

  /// Null for a column that is not being read, and for `kNone`.
  ColumnReader* operator[](uint32_t column) const {
    return column == kNone ? nullptr : by_column_[column];
  }

 private:
  std::unique_ptr<ColumnReader[]> readers_;  // NOLINT(*-c-arrays): a vector would zero the batches
  std::vector<ColumnReader*> by_column_;
};

}  // namespace clp
