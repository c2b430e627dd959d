#include "encode/block_filter.h"

#include "format/word_filter.h"

namespace clp {

std::string wordFilterOf(const Head& head) {
  const auto is_text = [](const Column& column) { return column.type == SlotType::kText; };
  if (std::ranges::any_of(head.columns, is_text)) return {};
  WordFilterWriter writer(head.literals.text().size() + head.words.text().size());
  writer.add(head.literals.text());
  writer.add(head.words.text());
  return writer.finish();
}

}  // namespace clp
