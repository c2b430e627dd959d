// Finds the rows of one block that match a text query: first a verdict on each template from the
// head, and then, for the "maybe" ones, a test of just the slots that a match could touch.
#pragma once

#include <vector>

#include "decode/row_walker.h"
#include "query/template_reach.h"
#include "query/text_query.h"
#include "query/verdict.h"

namespace clp {

class TextFilter {
 public:
  /// Both must outlive this.
  TextFilter(const Head& head, const TextQuery& query);

  /// False only if no row can match. The head need not have its templates yet.
  bool mayMatchAny();
  /// Sets the verdicts, from the head alone.
  void judge();
  const std::vector<Verdict>& verdicts() const { return verdicts_; }

  /// Clears the flag of each row that does not match. Needs the body.
  void apply(Block& block, std::span<uint8_t> rows, SearchStats& stats);

 private:
  /// A node that is printed for a test: its literal or a gap, then its slot or a gap.
  struct Shown {
    std::string_view literal;
    uint32_t slot;
    uint32_t column;
  };

  void markPossible();
  void decide(uint32_t id);
  std::span<uint8_t> marksOf(const Template& one) {
    return {&marks_[one.first_node], one.node_count};
  }
  /// With a null walker, every slot is a gap.
  bool matches(uint32_t id, const RowWalker* walker);

  const Head& head_;
  const TextQuery& query_;
  const std::vector<Pattern>& patterns_;
  bool gaps_are_safe_;
  /// The first pattern that is neither ruled out nor marked, and the reaches of its needles.
  size_t next_pattern_ = 0;
  std::vector<std::unique_ptr<TemplateReach>> reaches_;
  std::vector<Verdict> verdicts_;
  /// For each item of `Head::template_nodes`.
  std::vector<uint8_t> marks_;
  std::vector<Shown> shown_;
  /// Each template's range of `shown_`.
  std::vector<uint32_t> first_shown_;
  Bytes line_;
};

}  // namespace clp
