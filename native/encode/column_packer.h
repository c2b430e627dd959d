// Turns the codes of one column into bytes: it takes out a common factor, builds a table if few
// codes recur often, and picks the codec.
#pragma once

#include <span>

#include "encode/body_writer.h"
#include "encode/code_table.h"

namespace clp {

class ColumnPacker {
 public:
  /// Sets the column's codec, table and parts. A table of words is appended to `word_tables`.
  /// `codes` is left overwritten.
  void pack(std::span<uint64_t> codes, int level, Column& column, BodyWriter& body,
            PodVector<uint32_t>& word_tables);

 private:
  struct Estimate {
    Codec codec;
    uint64_t bits;
  };

  Estimate estimate(std::span<const uint64_t> codes);

  CodeTable table_;
  PodVector<uint64_t> sample_;
  Bytes packed_;
  Bytes bytes_;
  Bytes extra_bits_;
};

}  // namespace clp
