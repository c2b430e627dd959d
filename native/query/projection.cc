#include "query/projection.h"

#include <algorithm>

#include "query/text_fields.h"

namespace clp {
namespace {

/// Only a container can span lines. Its lines are joined, without their indentation.
void appendOnOneLine(const FoundValue& value, Bytes& out) {
  std::string_view text = value.text;
  if (value.kind == JsonKind::kString) text = {text.data() - 1, text.size() + 2};
  for (size_t end = text.find('\n'); end != std::string_view::npos; end = text.find('\n')) {
    append(out, text.substr(0, text.find_last_not_of("\r\n", end) + 1));
    text.remove_prefix(text.find_first_not_of(" \t\r\n", end));
  }
  append(out, text);
}

}  // namespace

void projectFields(const Head& head, const Batch& batch, std::span<const JsonPath> paths,
                   Bytes& out) {
  if (paths.empty()) return;
  PathFinder finder(paths);
  TextRecordMaker maker(head);
  uint32_t start = 0;
  for (const PrintedUnit& unit : batch.units) {
    const std::string_view text = view(batch.text).substr(start, unit.end - start);
    start = unit.end;
    const std::vector<FoundValue>* in_record = finder.find(
        RowTraits::fromBits(unit.traits).record ? text : maker.recordOf(text), JsonText::kReal);
    const auto found = in_record != nullptr ? std::span(*in_record) : std::span<const FoundValue>();
    for (uint32_t path = 0; path < paths.size(); ++path) {
      const auto at_path = [path](const FoundValue& value) {
        return value.path == path && !value.element;
      };
      const bool several = std::ranges::count_if(found, at_path) > 1;
      char separator = '[';
      for (const FoundValue& value : found) {
        if (!at_path(value)) continue;
        if (several) out.push(std::exchange(separator, ','));
        appendOnOneLine(value, out);
      }
      append(out, several ? "]\n" : "\n");
    }
  }
}

}  // namespace clp
