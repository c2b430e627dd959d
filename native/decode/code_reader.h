// Undoes encode/column_packer: it gives back the codes of one column, a batch at a time.
#pragma once

#include <span>
#include <vector>

#include "decode/block.h"
#include "format/split_codec.h"

namespace clp {

class CodeReader {
 public:
  /// `block` and `column` must outlive the reader.
  void start(Block& block, const Column& column);

  /// Fills the start of `codes`, and returns how many: at least one. The code of a text value is
  /// its offset in `text()` and its size, as the signed value `offset << 32 | size`.
  size_t read(std::span<uint64_t> codes);

  std::string_view text() const { return text_; }

 private:
  void readText(std::span<uint64_t> codes);
  void lookUp(std::span<uint64_t> indexes);

  const Column* column_ = nullptr;
  uint32_t left_ = 0;
  ByteReader varints_;
  SplitReader split_;
  /// Entry 0 is code 0.
  std::vector<uint64_t> entries_;
  uint64_t entries_seen_ = 0;
  std::string_view text_;
  size_t text_read_ = 0;
};

}  // namespace clp
