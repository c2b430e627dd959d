#include "decode/block_report.h"

namespace clp {

ByteUse byteUseOf(const Head& head) {
  const auto section = [&](Section id) { return head.section_sizes[static_cast<size_t>(id)]; };
  const auto share = [&](const Part& part) {
    if (part.size == 0) return 0.0;
    const Frame& frame = head.frames[part.frame];
    return static_cast<double>(frame.stored_size) * part.size / frame.size;
  };
  ByteUse use;
  use.templates = section(Section::kNodes) + section(Section::kTemplates) +
                  section(Section::kTemplateNodes) + section(Section::kLiterals);
  use.dictionaries =
      section(Section::kWordTables) + section(Section::kWords) + section(Section::kWordFilter);
  use.template_ids = share(head.row_ids);
  use.times = share(head.time_adjustments) + share(head.loose_times);
  use.variables = section(Section::kColumns) + section(Section::kAttributes) +
                  static_cast<double>(head.attributes_body_size);
  for (const Column& column : head.columns) {
    (column.type == SlotType::kTime ? use.times : use.variables) +=
        share(column.codes) + share(column.extra_bits) + share(column.entries);
  }
  return use;
}

std::string describeTemplate(const Head& head, const Template& one) {
  constexpr size_t kMaxSize = 1000;
  std::string text;
  for (const uint32_t id : head.nodesOf(one)) {
    const Node node = head.nodes[id];
    text += head.literals[node.literal].substr(0, kMaxSize + 1);
    if (node.column != kNone)
      text.append("<")
          .append(kSlotTypeNames[static_cast<size_t>(head.columns[node.column].type)])
          .append(">");
    if (text.size() > kMaxSize) return text.substr(0, kMaxSize) + "...";
  }
  return text;
}

}  // namespace clp
