// Finds the events of one block that match a KQL query. As for text, each template is first judged
// from the head, and only the "maybe" ones have values decoded: those that the query names.
#pragma once

#include <string>
#include <vector>

#include "query/field_judge.h"

namespace clp {

class KqlFilter {
 public:
  /// `labels` has a JSON object for each source, or is empty. A filter looks there if neither the
  /// event nor its attributes have anything at its path. Reads only the head. `block` and `query`
  /// must outlive this.
  KqlFilter(const Block& block, const KqlQuery& query, std::span<const std::string> labels);

  /// For a template that starts events.
  Verdict verdictOf(size_t id) const { return verdicts_[id]; }

  /// Clears the flags of the rows of each event that does not match. Needs the body.
  void apply(Block& block, std::span<uint8_t> rows, SearchStats& stats);

 private:
  /// `beside` has the verdicts for any source, and gets those for any attributes too.
  void judgeAttributes(const Head& attributes, std::vector<Verdict>& beside);

  const Head& head_;
  const KqlQuery& query_;
  FieldJudge own_;
  /// Only if they may have something that the query asks for.
  std::optional<FieldJudge> attributes_;
  /// For each source, a verdict on each filter from its labels.
  std::vector<std::vector<Verdict>> by_labels_;
  std::vector<Verdict> verdicts_;
  std::vector<Verdict> filters_;
  std::vector<Verdict> stack_;
};

}  // namespace clp
