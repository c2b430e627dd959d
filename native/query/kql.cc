#include "query/kql.h"

#include <stdexcept>

#include "parse/json_values.h"
#include "parse/source_profile.h"
#include "query/decimal.h"

namespace clp {
namespace {

bool satisfies(std::strong_ordering order, Relation relation) {
  switch (relation) {
    case Relation::kLess:
      return std::is_lt(order);
    case Relation::kLessOrEqual:
      return std::is_lteq(order);
    case Relation::kGreater:
      return std::is_gt(order);
    case Relation::kGreaterOrEqual:
      return std::is_gteq(order);
    default:
      return std::is_eq(order);
  }
}

/// An ISO date may also lack its seconds, or its whole clock.
std::optional<int64_t> instantOf(std::string_view text) {
  constexpr size_t kDateSize = 10;
  constexpr size_t kThroughMinutes = 16;
  std::string whole(text.substr(0, 64));
  if (text.size() == kDateSize && text[4] == '-') {
    whole += "T00:00:00";
  } else if (text.size() >= kThroughMinutes && text[13] == ':' && text[4] == '-' &&
             !text.substr(kThroughMinutes).starts_with(':')) {
    whole.insert(kThroughMinutes, ":00");
  }
  const SourceProfile plain;
  Stamp stamp;
  std::optional<RecentTime> none;
  return timeInValue(whole, plain, stamp).read(plain, none);
}

/// A number too small to be an epoch counts as upstream counts it: nanoseconds if it is whole, and
/// seconds if not.
std::optional<std::strong_ordering> compareWithTime(JsonKind kind, std::string_view text,
                                                    int64_t time) {
  if (const std::optional<int64_t> own = instantOf(text)) return *own <=> time;
  const std::optional<Decimal> number =
      kind == JsonKind::kBare ? Decimal::parse(text) : std::nullopt;
  if (!number) return {};
  const bool whole = text.find_first_of(".eE") == std::string_view::npos;
  const std::string spelled = std::to_string(time) + (whole ? "" : "e-9");
  return number->compare(Decimal::parse(spelled).value_or(Decimal()));
}

}  // namespace

bool Comparison::holdsFor(JsonKind kind, std::string_view text, Bytes& scratch) const {
  if (relation == Relation::kExists) return true;
  if (kind > JsonKind::kBare) return false;
  if (kind == JsonKind::kString) text = unescapeJson(text, scratch);
  if (time) {
    const std::optional<std::strong_ordering> order = compareWithTime(kind, text, *time);
    return order && satisfies(*order, relation);
  }
  if (kind == JsonKind::kString)
    return relation == Relation::kEqual && pattern && pattern->matches(text);
  if (!spelling) return false;
  const std::optional<Decimal> ours = Decimal::parse(*spelling);
  const std::optional<Decimal> theirs = ours ? Decimal::parse(text) : std::nullopt;
  if (ours && theirs) return satisfies(theirs->compare(*ours), relation);
  return relation == Relation::kEqual && text == *spelling;
}

Verdict Comparison::overRange(std::string_view least, std::string_view most) const {
  if (time) return Verdict::kMaybe;
  const std::optional<Decimal> ours = spelling ? Decimal::parse(*spelling) : std::nullopt;
  const std::optional<Decimal> low = Decimal::parse(least);
  const std::optional<Decimal> high = Decimal::parse(most);
  if (!ours || !low || !high) return Verdict::kNever;
  const std::strong_ordering from = low->compare(*ours);
  const std::strong_ordering to = high->compare(*ours);
  if (from != to)
    return satisfies(from, relation) && satisfies(to, relation) ? Verdict::kAlways
                                                                : Verdict::kMaybe;
  return satisfies(from, relation) ? Verdict::kAlways : Verdict::kNever;
}

Verdict KqlQuery::evaluate(std::span<const Verdict> filters, std::vector<Verdict>& stack) const {
  stack.clear();
  for (const auto [kind, operand] : steps) {
    if (kind == KqlStep::Kind::kFilter) {
      if (operand >= filters.size()) throw std::logic_error("a KQL step names no filter");
      stack.push_back(filters[operand]);
      continue;
    }
    if (operand > stack.size()) throw std::logic_error("a KQL step lacks its operands");
    const bool all = kind == KqlStep::Kind::kAnd;
    Verdict result = all ? Verdict::kAlways : Verdict::kNever;
    for (uint32_t left = operand; left > 0; --left, stack.pop_back()) {
      result = all ? std::min(result, stack.back()) : std::max(result, stack.back());
    }
    stack.push_back(kind == KqlStep::Kind::kNot ? opposite(result) : result);
  }
  return stack.at(0);
}

}  // namespace clp
