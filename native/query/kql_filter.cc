#include "query/kql_filter.h"

#include <algorithm>

namespace clp {
namespace {

Verdict verdictIf(bool holds) { return holds ? Verdict::kAlways : Verdict::kNever; }

}  // namespace

KqlFilter::KqlFilter(const Head& head, const KqlQuery& query, std::span<const std::string> labels)
    : head_(head), query_(query), fields_(head, query.paths, false), reaches_(query.paths.size()) {
  judgeLabels(labels);
  for (uint32_t id = 0; id < head.templates.size(); ++id) {
    first_field_verdicts_.push_back(field_verdicts_.size());
    startFrom(by_labels_.back());
    for (const FieldTemplate& field : fields_.fieldsOf(id)) {
      field_verdicts_.push_back(judge(id, field));
      note(field.path, field_verdicts_.back());
    }
    verdicts_.push_back(fields_.opaque(id) ? Verdict::kMaybe : query.evaluate(filters_, stack_));
  }
  reaches_.clear();
}

void KqlFilter::judgeLabels(std::span<const std::string> labels) {
  const std::vector<Verdict> nothing(query_.paths.size(), Verdict::kNever);
  by_labels_.assign(head_.source_count, nothing);
  Bytes padded;
  for (size_t source = 0; source < std::min(labels.size(), by_labels_.size()); ++source) {
    padded.clear();
    append(padded, labels[source]);
    for (const FoundValue& value : fields_.findIn(view(padded))) {
      const JsonPath& path = query_.paths[value.path];
      const bool named =
          std::ranges::all_of(path, [](const auto& part) { return part.has_value(); });
      if (named && query_.comparisons[value.path].holdsFor(value.kind, value.text, scratch_)) {
        by_labels_[source][value.path] = Verdict::kAlways;
      }
    }
  }
  std::vector<Verdict> any = by_labels_.empty() ? nothing : by_labels_[0];
  for (const std::vector<Verdict>& one : by_labels_) {
    std::ranges::transform(any, one, any.begin(),
                           [](Verdict a, Verdict b) { return a == b ? a : Verdict::kMaybe; });
  }
  by_labels_.push_back(std::move(any));
}

Verdict KqlFilter::judge(uint32_t id, const FieldTemplate& field) {
  const Comparison& comparison = query_.comparisons[field.path];
  const std::string_view text = fields_.textOf(field);
  if (field.slot_count == 0 || comparison.relation == Relation::kExists) {
    return verdictIf(comparison.holdsFor(field.kind, text, scratch_));
  }
  if (comparison.time) return Verdict::kMaybe;
  if (field.kind == JsonKind::kString) {
    if (comparison.relation != Relation::kEqual) return Verdict::kNever;
    const bool escaped = text.find('\\') != std::string_view::npos;
    return escaped || mayHoldNeedles(id, field.path) ? Verdict::kMaybe : Verdict::kNever;
  }
  const Column& column = head_.columns[fields_.columnOf(id, field.first_slot)];
  if (text.size() != 1 || column.type > SlotType::kDecimal) return Verdict::kMaybe;
  const auto spell = [&](int64_t value) {
    return std::to_string(value) + "e-" + std::to_string(head_.fractionOf(column));
  };
  return comparison.overRange(spell(column.min), spell(column.max));
}

/// The stamps and dictionaries that prune a text search prune a string without escapes too.
bool KqlFilter::mayHoldNeedles(uint32_t id, uint32_t filter) {
  const std::optional<Pattern>& pattern = query_.comparisons[filter].pattern;
  if (!pattern) return false;
  std::vector<std::unique_ptr<TemplateReach>>& reaches = reaches_[filter];
  for (size_t i = 0; i < pattern->needles().size(); ++i) {
    if (i == reaches.size())
      reaches.push_back(std::make_unique<TemplateReach>(head_, pattern->needles()[i]));
    if (!reaches[i]->mayMatch(head_.templates[id])) return false;
  }
  return true;
}

void KqlFilter::startFrom(std::span<const Verdict> labels) {
  filters_.assign(labels.begin(), labels.end());
  present_.assign(labels.size(), 0);
}

void KqlFilter::note(uint32_t filter, Verdict verdict) {
  const bool first = std::exchange(present_[filter], 1) == 0;
  filters_[filter] = first ? verdict : std::max(filters_[filter], verdict);
}

void KqlFilter::noteRow(uint32_t id, const RowWalker& walker) {
  const Verdict* judged = field_verdicts_.data() + first_field_verdicts_[id];
  for (const FieldTemplate& field : fields_.fieldsOf(id)) {
    Verdict verdict = *judged++;
    if (verdict == Verdict::kMaybe) {
      const std::string_view text = fields_.print(id, field, walker);
      verdict = verdictIf(query_.comparisons[field.path].holdsFor(field.kind, text, scratch_));
    }
    note(field.path, verdict);
  }
}

void KqlFilter::apply(Block& block, std::span<uint8_t> rows, SearchStats& stats) {
  std::vector<uint8_t> wanted(head_.columns.size());
  for (uint32_t id = 0; id < verdicts_.size(); ++id) {
    if (verdicts_[id] != Verdict::kMaybe) continue;
    if (fields_.opaque(id)) fields_.wantOpaque(id, wanted);
    const Verdict* judged = field_verdicts_.data() + first_field_verdicts_[id];
    for (const FieldTemplate& field : fields_.fieldsOf(id)) {
      if (*judged++ == Verdict::kMaybe) fields_.want(id, field, wanted);
    }
  }

  RowWalker walker(block, std::move(wanted));
  const auto matches = [&](uint32_t id, uint32_t row, uint32_t source) {
    if (verdicts_[id] != Verdict::kMaybe) return verdicts_[id] == Verdict::kAlways;
    startFrom(by_labels_[source]);
    if (fields_.opaque(id)) {
      for (const FoundValue& value : fields_.findIn(fields_.rebuild(block, walker, row))) {
        const auto holds_as = [&](JsonKind kind) {
          return query_.comparisons[value.path].holdsFor(kind, value.text, scratch_);
        };
        // A value in text has no type.
        note(value.path, verdictIf(head_.templates[id].traits.record
                                       ? holds_as(value.kind)
                                       : holds_as(JsonKind::kString) || holds_as(JsonKind::kBare)));
      }
    } else {
      walker.moveTo(row);
      noteRow(id, walker);
    }
    ++stats.rows_tested;
    return query_.evaluate(filters_, stack_) == Verdict::kAlways;
  };
  const std::span<const uint32_t> ids = block.rowIds();
  uint32_t row = 0;
  bool passes = false;
  for (const Run& run : head_.runs) {
    for (const uint32_t end = row + run.rows; row < end; ++row) {
      if (head_.templates[ids[row]].traits.starts_event)
        passes = rows[row] != 0 && matches(ids[row], row, run.source);
      rows[row] &= passes ? 1 : 0;
    }
  }
}

}  // namespace clp
