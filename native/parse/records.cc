#include "parse/records.h"

#include <algorithm>

namespace clp {

bool hasRecordOutline(std::string_view line) {
  line = withoutByteOrderMark(line);
  if (!line.starts_with('{')) return false;
  const size_t second = line.find_first_not_of(" \t", 1);
  return second != std::string_view::npos && (line[second] == '"' || line[second] == '}') &&
         line[line.find_last_not_of(" \t\r")] == '}';
}

SpreadRecord findSpreadRecord(std::string_view text) {
  constexpr SpreadRecord kNone{JsonOutcome::kInvalid, 0};
  constexpr size_t kMaxPunctuation = 1024;
  const std::string_view window = text.substr(0, kMaxSpreadRecordBytes);
  if (window.size() > kMaxPunctuation &&
      window.substr(0, kMaxPunctuation).find('{') == std::string_view::npos) {
    return kNone;
  }
  JsonVisitor nobody;
  JsonScanner scanner(window, JsonText::kReal, nobody);
  const JsonOutcome outcome = scanner.scan();
  if (outcome != JsonOutcome::kValid)
    return window.size() < text.size() ? kNone : SpreadRecord{outcome, 0};
  const auto object_end = static_cast<size_t>(scanner.position() - text.data());
  if (static_cast<size_t>(std::count(text.data(), scanner.position(), '\n')) >
      kMaxSpreadRecordLines) {
    return kNone;
  }
  const auto skip = [&](std::string_view bytes, size_t from) {
    const std::string_view near = text.substr(0, object_end + kMaxPunctuation);
    return std::min(near.find_first_not_of(bytes, from), near.size());
  };
  size_t end = skip(" \t\r,]", object_end);
  if (end == text.size() || text[end] == '{' || text[end] == '[') return {outcome, end};
  if (text[end++] != '\n') return kNone;
  // The line that closes the array goes with its last record.
  if (const size_t bracket = skip(" \t", end); bracket < text.size() && text[bracket] == ']') {
    const size_t line_end = skip(" \t\r", bracket + 1);
    if (line_end == text.size() || text[line_end] == '\n')
      end = std::min(line_end + 1, text.size());
  }
  return {outcome, end};
}

}  // namespace clp
