#include "query/selection.h"

#include <algorithm>

#include "decode/event_times.h"

namespace clp {

Selection::Selection(Block& block, const Query& query, std::vector<uint8_t> sources)
    : block_(block), head_(block.head()), query_(query), sources_(std::move(sources)) {
  if (!sources_.empty() && sources_.size() != head_.source_count) {
    throwDamaged("a block and the index disagree about its sources");
  }
  if (query.text) text_.emplace(head_, *query.text);
  for (size_t id = 0; id < head_.templates.size(); ++id) {
    const Verdict verdict = verdictOf(id);
    ++(verdict == Verdict::kNever   ? stats_.templates_never
       : verdict == Verdict::kMaybe ? stats_.templates_maybe
                                    : stats_.templates_always);
  }
}

bool Selection::filtersEvents() const {
  return query_.earliest || query_.latest || query_.min_level != Level::kUnknown;
}

bool Selection::admits(RowTraits traits) const {
  return traits.level >= query_.min_level && (traits.timed || !(query_.earliest || query_.latest));
}

std::optional<std::vector<uint32_t>> Selection::countFromHead() const {
  std::vector<uint32_t> counts(head_.source_count);
  const Verdict hopeless = query_.invert ? Verdict::kAlways : Verdict::kNever;
  bool any_admitted = false;
  bool any_hope = false;
  // A sum of rows counts units only if no unit can hold two of those rows, or lie under a filter.
  bool summable = head_.source_count == 1 && sources_.empty() && !filtersEvents();
  for (size_t id = 0; id < head_.templates.size(); ++id) {
    const Template& one = head_.templates[id];
    any_admitted |= one.traits.starts_event && admits(one.traits);
    const bool whole_unit = query_.lines ? one.traits.ends_line : one.traits.starts_event;
    if (verdictOf(id) == hopeless) {
      summable &= whole_unit || !query_.invert;
      continue;
    }
    any_hope = true;
    summable &= verdictOf(id) != Verdict::kMaybe && (whole_unit || (!text_ && !query_.lines));
    if (summable && whole_unit) counts[0] += one.rows;
  }
  if (!any_admitted || !any_hope) return std::vector<uint32_t>(head_.source_count);
  if (summable) return counts;
  return {};
}

const PodVector<int64_t>& Selection::times() {
  return times_ ? *times_ : times_.emplace(readEventTimes(block_));
}

/// Flags the rows of the events that pass the filters.
std::vector<uint8_t> Selection::filterRows() {
  std::vector<uint8_t> rows(head_.rows, 1);
  if (sources_.empty() && !filtersEvents()) return rows;
  const std::span<const uint32_t> ids = block_.rowIds();
  const int64_t* event_times = query_.earliest || query_.latest ? times().data() : nullptr;
  const int64_t earliest = query_.earliest.value_or(INT64_MIN);
  const int64_t latest = query_.latest.value_or(INT64_MAX);
  uint32_t row = 0;
  for (const Run& run : head_.runs) {
    const bool wanted = sources_.empty() || sources_[run.source] != 0;
    bool passes = false;
    for (const uint32_t end = row + run.rows; row < end; ++row) {
      const RowTraits traits = head_.templates[ids[row]].traits;
      if (traits.starts_event) {
        passes = wanted && admits(traits) &&
                 (event_times == nullptr ||
                  (event_times[row] >= earliest && event_times[row] <= latest));
      }
      rows[row] = passes ? 1 : 0;
    }
  }
  return rows;
}

template <class Visit>
void Selection::forEachSelected(Visit visit) {
  const std::vector<uint8_t> admitted = filterRows();
  std::vector<uint8_t> matching = admitted;
  if (text_) text_->apply(block_, matching, stats_);
  if (!query_.invert && std::memchr(matching.data(), 1, matching.size()) == nullptr) return;
  forEachUnit(block_, query_.lines, [&](const Unit& unit) {
    uint8_t matches = 0;
    uint8_t passes = 0;
    for (uint32_t row = unit.first_row; row < unit.end_row; ++row) {
      matches |= matching[row];
      passes |= admitted[row];
    }
    if (passes != 0 && (matches != 0) != query_.invert) visit(unit);
  });
}

std::vector<uint32_t> Selection::count() {
  std::vector<uint32_t> counts(head_.source_count);
  forEachSelected([&](const Unit& unit) { ++counts[unit.source]; });
  return counts;
}

PodVector<Unit> Selection::list() {
  PodVector<Unit> units;
  forEachSelected([&](const Unit& unit) { units.push(unit); });
  return units;
}

PodVector<Unit> Selection::pick(std::span<const UnitRange> ranges) {
  PodVector<Unit> units;
  forEachUnit(block_, query_.lines, [&](const Unit& unit) {
    const auto range = std::ranges::partition_point(ranges, [&](const UnitRange& one) {
      return one.source < unit.source || (one.source == unit.source && one.end <= unit.ordinal);
    });
    if (range != ranges.end() && range->source == unit.source && range->begin <= unit.ordinal) {
      units.push(unit);
    }
  });
  return units;
}

}  // namespace clp
