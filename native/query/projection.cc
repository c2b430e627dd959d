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

/// Returns whether the path has a value.
bool appendValues(const std::vector<FoundValue>* found, uint32_t path, Bytes& out) {
  if (found == nullptr) return false;
  const auto at_path = [path](const FoundValue& value) {
    return value.path == path && !value.element;
  };
  const auto count = std::ranges::count_if(*found, at_path);
  char separator = '[';
  for (const FoundValue& value : *found) {
    if (!at_path(value)) continue;
    if (count > 1) out.push(std::exchange(separator, ','));
    appendOnOneLine(value, out);
  }
  if (count > 1) out.push(']');
  return count > 0;
}

}  // namespace

void projectFields(const Head& head, const Batch& batch, std::span<const JsonPath> paths,
                   Bytes& out) {
  if (paths.empty()) return;
  PathFinder finder(paths);
  PathFinder attribute_finder(paths);
  TextRecordMaker maker(head);
  uint32_t start = 0;
  std::string_view rest = view(batch.attributes);
  for (const PrintedUnit& unit : batch.units) {
    const std::string_view text = view(batch.text).substr(start, unit.end - start);
    start = unit.end;
    const std::string_view attributes = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(attributes.size() + 1, rest.size()));
    const std::vector<FoundValue>* own = finder.find(
        RowTraits::fromBits(unit.traits).record ? text : maker.recordOf(text), JsonText::kReal);
    const std::vector<FoundValue>* beside =
        attributes.empty() ? nullptr : attribute_finder.find(attributes, JsonText::kReal);
    for (uint32_t path = 0; path < paths.size(); ++path) {
      if (!appendValues(own, path, out)) appendValues(beside, path, out);
      out.push('\n');
    }
  }
}

}  // namespace clp
