#include "query/slot_reach.h"

#include <algorithm>

#include "parse/characters.h"

namespace clp {
namespace {

/// The least and the greatest magnitude within a stamp.
std::pair<uint64_t, uint64_t> magnitudesOf(const Column& column) {
  const uint64_t low = magnitude(asUnsigned(column.min));
  const uint64_t high = magnitude(asUnsigned(column.max));
  return {column.min < 0 && column.max >= 0 ? 0 : std::min(low, high), std::max(low, high)};
}

unsigned decimalDigits(uint64_t value, unsigned at_least) {
  const auto digits = std::ranges::upper_bound(kPowersOfTen, value) - kPowersOfTen.begin();
  return std::max(static_cast<unsigned>(digits), at_least);
}

}  // namespace

std::vector<uint8_t> stringsHolding(const Needle& needle, const StringList& list) {
  std::vector<uint8_t> flags(list.size());
  const std::string_view text = list.text();
  for (size_t at = needle.find(text, 0); at != std::string_view::npos; at = needle.find(text, at)) {
    const uint32_t index = list.indexAt(at);
    flags[index] = 1;
    const std::string_view string = list[index];
    at = static_cast<size_t>(string.data() - text.data()) + string.size() + 1;
  }
  return flags;
}

PodVector<uint64_t> matchesBegunIn(const Needle& needle, const StringList& list) {
  const std::vector<uint8_t> holding = stringsHolding(needle, list);
  PodVector<uint64_t> states;
  states.resize(holding.size());
  for (uint32_t i = 0; i < holding.size(); ++i)
    states[i] = needle.begunIn(list[i]) | (holding[i] != 0 ? Needle::kFound : 0);
  return states;
}

SlotReach::SlotReach(const Head& head, const Needle& needle)
    : head_(head),
      needle_(needle),
      begun_in_word_(matchesBegunIn(needle, head.words)),
      remembered_(head.columns.size()) {
  for (char c = '0'; c <= 'z'; ++c) {
    if (isDigit(c)) digits_ |= needle.accepting(c);
    if (isLowerHex(c)) hex_digits_ |= needle.accepting(c);
    if (isLetter(c)) letters_ |= needle.accepting(c);
  }
}

uint64_t SlotReach::workOut(uint32_t column, uint64_t state) {
  const Column& of = head_.columns[column];
  if (of.type == SlotType::kText) return UINT64_MAX;
  if (of.type != SlotType::kWord) return acrossPrinted(of, state);
  if (state != 0) return across(column, 0) | acrossWords(column, state);
  return overWords(column, [this](uint32_t word) { return begun_in_word_[word]; });
}

uint64_t SlotReach::step(uint64_t state, uint64_t accepting, unsigned least, unsigned most) const {
  uint64_t result = least == 0 ? state : 0;
  for (unsigned count = 1; count <= most; ++count) {
    state = ((state << 1 | needle_.first()) & accepting) | (state & Needle::kFound);
    if (count >= least) result |= state;
  }
  return result;
}

uint64_t SlotReach::acrossPrinted(const Column& column, uint64_t state) const {
  if (column.type == SlotType::kTime) return acrossTime(head_.time_formats[column.shape], state);
  if (column.type == SlotType::kHex) {
    const auto size = [&](int64_t value) {
      return std::max<unsigned>((bitWidth(asUnsigned(value)) + 3) / 4, column.shape);
    };
    if (column.min < 0) return step(state, hex_digits_, column.shape, kMaxHexDigits);
    return step(state, hex_digits_, size(column.min), size(column.max));
  }
  if (column.min < 0) state = step(state, needle_.accepting('-'), column.max < 0 ? 1 : 0, 1);
  const auto [least, most] = magnitudesOf(column);
  if (column.type == SlotType::kInteger) {
    return step(state, digits_, decimalDigits(least, column.shape),
                decimalDigits(most, column.shape));
  }
  const uint64_t unit = kPowersOfTen[column.shape];
  state = step(state, digits_, decimalDigits(least / unit, 1), decimalDigits(most / unit, 1));
  state = step(state, needle_.accepting('.'), 1, 1);
  return step(state, digits_, column.shape, column.shape);
}

uint64_t SlotReach::acrossTime(const TimeFormat& format, uint64_t state) const {
  const auto across_side = [&](const std::string& side) {
    for (size_t i = 0; i < side.size(); ++i) {
      if (side[i] == '%') {
        const FieldShape field = shapeOfField(side[++i]);
        state = step(state, field.letters ? letters_ : digits_, field.min_size, field.max_size);
      } else {
        state = step(state, needle_.accepting(side[i]), 1, 1);
      }
    }
  };
  across_side(format.before);
  state = step(state, digits_, 2, 2);
  if (format.digits != 0) {
    state = step(state, needle_.accepting(format.separator), 1, 1);
    state = step(state, digits_, format.trimmed ? 1 : format.digits, format.digits);
  }
  across_side(format.after);
  return state;
}

template <class Reach>
uint64_t SlotReach::overWords(uint32_t column, Reach reach) const {
  constexpr size_t kMaxCopies = 16;
  std::array<uint32_t, kMaxCopies> visited{};
  uint64_t result = 0;
  // A column may also hold what it copies from another, which may copy in turn.
  for (auto* end = visited.begin();
       column != kNone && std::find(visited.begin(), end, column) == end;) {
    if (end == visited.end()) return UINT64_MAX;
    *end++ = column;
    for (const uint32_t word : head_.wordsOf(head_.columns[column])) result |= reach(word);
    column = head_.columns[column].prediction.addend_column;
  }
  return result;
}

uint64_t SlotReach::acrossWords(uint32_t column, uint64_t state) {
  uint64_t result = 0;
  for (; state != 0; state &= state - 1) {
    const unsigned bit = lowestBit(state);
    const uint32_t id = carried_keys_.intern(uint64_t{column} << 6 | bit);
    if (id == carried_.size()) {
      carried_.push_back(overWords(column, [&](uint32_t word) {
        return needle_.carry(uint64_t{1} << bit, head_.words[word]);
      }));
    }
    result |= carried_[id];
  }
  return result;
}

}  // namespace clp
