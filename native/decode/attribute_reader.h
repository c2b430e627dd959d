// Gives the attributes of a block's events, as JSON.
#pragma once

#include <optional>

#include "decode/row_walker.h"

namespace clp {

class AttributeReader {
 public:
  /// `block` must have its body, and outlive this.
  explicit AttributeReader(Block& block);

  /// Those of the event that starts at `row`, which must not come before the last one asked for.
  /// The text is empty if it has none. It is valid until the next call, and followed by `kPadding`
  /// readable bytes.
  std::string_view of(uint32_t row);

 private:
  Block& block_;
  std::optional<RowWalker> walker_;
  uint32_t next_row_ = 0;
  /// The events that start before `next_row_`.
  uint32_t events_ = 0;
  Bytes text_;
};

}  // namespace clp
