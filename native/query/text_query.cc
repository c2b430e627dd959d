#include "query/text_query.h"

#include <algorithm>

#include "format/word_filter.h"

namespace clp {

TextQuery::TextQuery(const std::vector<std::string>& sources, const PatternOptions& options)
    : anchored_(options.anchored) {
  for (const std::string& source : sources) patterns_.emplace_back(source, options);
  const auto is_ascii = [](std::string_view spelling) { return spelling.size() == 1; };
  PatternOptions plain = options;
  for (CaseClass& one : plain.case_classes) {
    if (std::ranges::none_of(one, is_ascii)) continue;
    std::erase_if(one, [&](const std::string& spelling) {
      if (!is_ascii(spelling)) exotic_spellings_.push_back(spelling);
      return !is_ascii(spelling);
    });
  }
  for (const std::string& spelling : exotic_spellings_) {
    for (const std::string& source : sources) {
      if (source.find(spelling) == std::string::npos) continue;
      exotic_spellings_.clear();  // it is asked for by name
      return;
    }
  }
  if (exotic_spellings_.empty()) return;
  for (const std::string& source : sources) plain_patterns_.emplace_back(source, plain);
}

bool TextQuery::passesFilter(std::string_view filter) const {
  return std::ranges::any_of(patterns_, [filter](const Pattern& pattern) {
    return std::ranges::all_of(pattern.filterKeys(),
                               [filter](uint64_t key) { return filterMayHold(filter, key); });
  });
}

const std::vector<Pattern>& TextQuery::patternsFor(const Head& head) const {
  const auto has_byte = [&](char byte) {
    const auto in = [byte](std::string_view text) { return text.find(byte) != std::string::npos; };
    return in(head.literals.text()) || in(head.words.text()) ||
           std::ranges::any_of(head.time_formats, [&](const TimeFormat& format) {
             return in(format.before) || in(format.after) || format.separator == byte;
           });
  };
  const auto may_hold = [&](const std::string& text) {
    return std::ranges::all_of(text, has_byte);
  };
  const auto is_text = [](const Column& column) { return column.type == SlotType::kText; };
  const bool plain = !exotic_spellings_.empty() && std::ranges::none_of(head.columns, is_text) &&
                     std::ranges::none_of(exotic_spellings_, may_hold);
  return plain ? plain_patterns_ : patterns_;
}

bool TextQuery::matches(std::string_view line) const {
  const bool ends_line = line.ends_with('\n');
  line = subjectOf(line.substr(0, line.size() - (ends_line ? 1 : 0)), ends_line);
  return std::ranges::any_of(patterns_, [line](const Pattern& one) { return one.matches(line); });
}

std::vector<Span> TextQuery::spansIn(std::string_view text) const {
  std::vector<Span> spans;
  for (size_t start = 0; start < text.size();) {
    const size_t end = std::min(text.find('\n', start), text.size());
    const std::string_view line = subjectOf(text.substr(start, end - start), end < text.size());
    for (const Pattern& pattern : patterns_) {
      for (auto span = pattern.find(line); span && span->end > span->begin;
           span = pattern.find(line, span->end)) {
        spans.push_back({start + span->begin, start + span->end});
      }
    }
    start = end + 1;
  }
  std::ranges::sort(spans, {}, &Span::begin);
  std::vector<Span> merged;
  for (const Span& span : spans) {
    if (merged.empty() || span.begin >= merged.back().end) merged.push_back(span);
    merged.back().end = std::max(merged.back().end, span.end);
  }
  return merged;
}

}  // namespace clp
