#include "decode/attribute_reader.h"

namespace clp {

AttributeReader::AttributeReader(Block& block) : block_(block) {
  if (Block* attributes = block.attributes())
    walker_.emplace(*attributes, std::vector<uint8_t>(attributes->head().columns.size(), 1));
}

std::string_view AttributeReader::of(uint32_t row) {
  if (!walker_ || row < next_row_) return view(text_);
  const std::span<const uint32_t> ids = block_.rowIds();
  for (; next_row_ <= row; ++next_row_)
    events_ += block_.head().templates[ids[next_row_]].traits.starts_event ? 1 : 0;
  if (events_ == 0 || events_ > block_.attributes()->head().rows)
    throwDamaged("an event lacks its attributes");
  text_.clear();
  walker_->printRows(events_ - 1, events_, text_);
  if (view(text_).ends_with('\n')) text_.resize(text_.size() - 1);
  if (view(text_) == kNoAttributes) text_.clear();
  return view(text_);
}

}  // namespace clp
