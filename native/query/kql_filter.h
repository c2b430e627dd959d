// Finds the events of one block that match a KQL query. As for text, each template is first judged
// from the head, and only the "maybe" ones have values decoded: those that the query names.
#pragma once

#include <string>
#include <vector>

#include "query/kql.h"
#include "query/record_fields.h"
#include "query/template_reach.h"

namespace clp {

class KqlFilter {
 public:
  /// `labels` has a JSON object for each source, or is empty. A filter looks there if the event has
  /// nothing at its path. Reads only the head. `head` and `query` must outlive this.
  KqlFilter(const Head& head, const KqlQuery& query, std::span<const std::string> labels);

  /// For a template that starts events.
  Verdict verdictOf(size_t id) const { return verdicts_[id]; }

  /// Clears the flags of the rows of each event that does not match. Needs the body.
  void apply(Block& block, std::span<uint8_t> rows, SearchStats& stats);

 private:
  void judgeLabels(std::span<const std::string> labels);
  Verdict judge(uint32_t id, const FieldTemplate& field);
  bool mayHoldNeedles(uint32_t id, uint32_t filter);
  /// Starts `filters_` from the labels. `note` then takes what the event itself says.
  void startFrom(std::span<const Verdict> labels);
  void note(uint32_t filter, Verdict verdict);
  void noteRow(uint32_t id, const RowWalker& walker);

  const Head& head_;
  const KqlQuery& query_;
  RecordFields fields_;
  /// For each source, a verdict on each filter from its labels. Last comes one for any source.
  std::vector<std::vector<Verdict>> by_labels_;
  std::vector<Verdict> verdicts_;
  /// For each template, the verdict on each of its fields.
  std::vector<Verdict> field_verdicts_;
  std::vector<size_t> first_field_verdicts_;
  std::vector<std::vector<std::unique_ptr<TemplateReach>>> reaches_;
  std::vector<Verdict> filters_;
  std::vector<uint8_t> present_;
  std::vector<Verdict> stack_;
  Bytes scratch_;
};

}  // namespace clp
