#include "query/pattern.h"

#include <algorithm>

#include "format/error.h"
#include "format/word_filter.h"
#include "parse/utf8.h"

namespace clp {
namespace {

/// More needles would prune little more, and each costs a pass over the head.
constexpr size_t kMaxNeedles = 8;
constexpr size_t kMaxCharacterSize = 4;

CaseClass spellingsOf(std::string_view character, const std::vector<CaseClass>& classes) {
  for (const CaseClass& one : classes) {
    if (std::ranges::find(one, character) != one.end()) return one;
  }
  return {std::string(character)};
}

}  // namespace

Pattern::Pattern(std::string_view source, const PatternOptions& options)
    : segments_(1), anchored_(options.anchored), decided_by_needles_(!options.anchored) {
  for (size_t at = 0; at < source.size();) {
    const char first = source[at];
    if (first == '\\' && ++at == source.size()) {
      throw Error(Error::Code::kBadQuery,
                  "the query ends in a lone backslash; write \\\\ to find a backslash");
    }
    const std::string_view character = source.substr(at, characterSize(source, at));
    at += character.size();
    if (first == '*') {
      segments_.emplace_back();
    } else {
      segments_.back().elements.push_back(
          first == '?' ? Element() : spellingsOf(character, options.case_classes));
    }
    if (character == "\n") decided_by_needles_ = false;
  }
  for (Segment& segment : segments_) {
    addNeedles(segment);
    addFilterKeys(segment);
  }
}

void Pattern::addFilterKeys(const Segment& segment) {
  // A digit stands for a character that is not known, since no key touches one.
  std::string text;
  for (const Element& element : segment.elements) text += element.size() == 1 ? element[0] : "0";
  std::ranges::copy(filterKeysWithin(text), std::back_inserter(filter_keys_));
}

void Pattern::addNeedles(Segment& segment) {
  std::vector<ByteSet> positions;
  bool at_start = true;
  const auto flush = [&] {
    // Equal shares, so that no needle of a long run is too short to prune.
    const size_t count = (positions.size() + Needle::kMaxSize - 1) / Needle::kMaxSize;
    for (size_t i = 0; i < count; ++i) {
      if (needles_.size() == kMaxNeedles) {
        decided_by_needles_ = false;
        break;
      }
      if (at_start && i == 0) segment.needle = needles_.size();
      const size_t begin = positions.size() * i / count;
      needles_.emplace_back(
          std::span(positions).subspan(begin, positions.size() * (i + 1) / count - begin));
    }
    positions.clear();
    at_start = false;
  };
  bool exact = true;
  for (const Element& element : segment.elements) {
    const auto differs = [&](const std::string& one) { return one.size() != element[0].size(); };
    if (element.empty() || std::ranges::any_of(element, differs)) {
      decided_by_needles_ = exact = false;
      flush();
      continue;
    }
    if (element.size() > 1 && element[0].size() > 1) exact = false;
    for (size_t i = 0; i < element[0].size(); ++i) {
      ByteSet& position = positions.emplace_back();
      for (const std::string& spelling : element) position.set(static_cast<uint8_t>(spelling[i]));
    }
  }
  segment.simple = exact && positions.size() <= Needle::kMaxSize;
  flush();
}

std::optional<size_t> Pattern::matchAt(const Segment& segment, std::string_view text, size_t at) {
  for (const Element& element : segment.elements) {
    if (at == text.size()) return {};
    if (element.empty()) {
      if (isInsideCharacter(text, at)) return {};
      at += characterSize(text, at);
      continue;
    }
    const auto spelling = std::ranges::find_if(
        element,
        [rest = text.substr(at)](const std::string& one) { return rest.starts_with(one); });
    if (spelling == element.end()) return {};
    at += spelling->size();
  }
  return at;
}

std::optional<Span> Pattern::findSegment(const Segment& segment, std::string_view text,
                                         size_t from) const {
  for (size_t at = from; at + segment.elements.size() <= text.size(); ++at) {
    if (segment.needle) {
      const Needle& needle = needles_[*segment.needle];
      at = needle.find(text, at);
      if (at == std::string_view::npos) break;
      if (segment.simple) return Span{at, at + needle.size()};
    }
    if (const std::optional<size_t> end = matchAt(segment, text, at)) return Span{at, *end};
  }
  return {};
}

bool Pattern::endsWith(const Segment& segment, std::string_view text, size_t from) {
  const size_t least = segment.elements.size();
  for (size_t size = least; size <= least * kMaxCharacterSize && size <= text.size() - from;
       ++size) {
    if (matchAt(segment, text, text.size() - size) == text.size()) return true;
  }
  return false;
}

// Taking the first place for each segment never loses a match, so nothing is tried twice.
std::optional<Span> Pattern::find(std::string_view text, size_t from) const {
  std::span<const Segment> floating = segments_;
  if (anchored_) {
    const std::optional<size_t> end = from == 0 ? matchAt(floating.front(), text, 0) : std::nullopt;
    if (!end || (floating.size() == 1 && *end != text.size())) return {};
    if (floating.size() == 1) return Span{0, *end};
    from = *end;
    floating = floating.subspan(1, floating.size() - 2);
  }
  std::optional<size_t> begin;
  for (const Segment& segment : floating) {
    if (segment.elements.empty()) continue;
    const std::optional<Span> found = findSegment(segment, text, from);
    if (!found) return {};
    if (!begin) begin = found->begin;
    from = found->end;
  }
  if (!anchored_) return Span{begin.value_or(from), from};
  if (!endsWith(segments_.back(), text, from)) return {};
  return Span{0, text.size()};
}

}  // namespace clp
