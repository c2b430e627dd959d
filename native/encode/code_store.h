// The codes of all columns, between their prediction and their packing. Nearly all fit 32 bits, and
// keeping them so halves their memory.
#pragma once

#include <span>
#include <vector>

#include "format/head.h"

namespace clp {

class CodeStore {
 public:
  /// Where one column's codes go.
  struct Lane {
    uint32_t* next = nullptr;
    std::vector<uint64_t>* wide = nullptr;

    void add(uint64_t code) {
      *next++ = static_cast<uint32_t>(std::min(code, kWide));
      if (code >= kWide) [[unlikely]]
        wide->push_back(code);
    }
  };

  void start(std::span<const Column> columns) {
    starts_.assign(1, 0);
    for (const Column& column : columns) starts_.push_back(starts_.back() + column.count);
    narrow_.resize(starts_.back());
    wide_.clear();
    wide_.resize(columns.size());
  }

  Lane laneOf(size_t column) { return {&narrow_[starts_[column]], &wide_[column]}; }

  /// Replaces `out` with a column's codes.
  void read(size_t column, PodVector<uint64_t>& out) const {
    out.resize(starts_[column + 1] - starts_[column]);
    std::copy_n(&narrow_[starts_[column]], out.size(), out.data());
    uint64_t* at = out.data();
    for (const uint64_t code : wide_[column]) {
      at = std::find(at, out.end(), kWide);
      *at++ = code;
    }
  }

 private:
  /// Stands for the next of the column's wide codes.
  static constexpr uint64_t kWide = UINT32_MAX;

  std::vector<size_t> starts_;
  PodVector<uint32_t> narrow_;
  std::vector<std::vector<uint64_t>> wide_;
};

}  // namespace clp
