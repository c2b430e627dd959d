// Walks the rows of a block in order, decoding only some of its columns.
#pragma once

#include <span>
#include <vector>

#include "decode/column_reader.h"

namespace clp {

class RowWalker {
 public:
  /// `wanted` has a flag for each column. `block` must outlive the walker.
  RowWalker(Block& block, std::vector<uint8_t> wanted);

  /// Decodes `row`, which must come after the last one, and returns its template. The values of its
  /// wanted slots are then valid until the next call.
  const Template& moveTo(uint32_t row) {
    if (row < next_row_) throwDamaged("an event does not start where it should");
    for (; next_row_ < row; ++next_row_) {
      for (const Slot& slot : slotsOf(row_ids_[next_row_])) slot.reader->next();
    }
    const uint32_t id = row_ids_[next_row_++];
    for (const Slot& slot : slotsOf(id)) values_[slot.index] = slot.reader->next();
    return head_.templates[id];
  }

  uint64_t value(uint32_t slot) const { return values_[slot]; }

  /// Appends the text of a wanted slot of the current row, which belongs to `column`.
  void printSlot(uint32_t slot, uint32_t column, Bytes& out) const {
    out.commit(
        readers_[column]->print(out.room(kMaxPrintedValue), values_[slot],
                                [&out](char* /*at*/, size_t size) { return out.room(size); }));
  }

  /// Moves over the rows from `begin` up to `end`, and appends them. All their slots must be
  /// wanted.
  void printRows(uint32_t begin, uint32_t end, Bytes& out);

 private:
  struct Slot {
    ColumnReader* reader;
    uint32_t index;
  };

  std::span<const Slot> slotsOf(uint32_t id) const {
    return {slots_.data() + first_slots_[id], slots_.data() + first_slots_[id + 1]};
  }

  const Head& head_;
  std::span<const uint32_t> row_ids_;
  ColumnReaders readers_;
  PodVector<Slot> slots_;
  PodVector<uint32_t> first_slots_;
  PodVector<uint64_t> values_;
  uint32_t next_row_ = 0;
};

/// Flags every column of a template in `wanted`.
void wantColumnsOf(const Head& head, const Template& one, std::vector<uint8_t>& wanted);

inline void appendPadded(Bytes& out, std::string_view text) {
  out.commit(copyPadded(out.room(text.size()), text.data(), text.size()));
}

}  // namespace clp
