#include "encode/block_filter.h"

#include "format/word_filter.h"
#include "parse/characters.h"

namespace clp {

std::string wordFilterOf(const Head& head) {
  const auto hides_words = [&](const Node& node) {
    if (node.column == kNone) return false;
    const Column& column = head.columns[node.column];
    if (column.type != SlotType::kTime) return column.type == SlotType::kText;
    const std::string& before = head.time_formats[column.shape].before;
    const std::string_view literal = head.literals[node.literal];
    return (before.starts_with("%a") || before.starts_with("%b")) && !literal.empty() &&
           isLetter(literal.back());
  };
  if (std::ranges::any_of(head.nodes, hides_words)) return {};
  WordFilterWriter writer(head.literals.text().size() + head.words.text().size());
  writer.add(head.literals.text());
  writer.add(head.words.text());
  return writer.finish();
}

}  // namespace clp
