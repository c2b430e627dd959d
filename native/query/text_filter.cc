#include "query/text_filter.h"

#include <algorithm>

namespace clp {
namespace {

/// Stands for text that is left out. No pattern can match it but with a star.
constexpr std::array<char, kPadding> kGapBytes = {'\n'};
constexpr std::string_view kGap(kGapBytes.data(), 1);

}  // namespace

TextFilter::TextFilter(const Head& head, const TextQuery& query)
    : head_(head),
      query_(query),
      patterns_(query.patternsFor(head)),
      gaps_are_safe_(std::ranges::all_of(patterns_, &Pattern::decidedByNeedles)) {}

bool TextFilter::mayMatchAny() {
  for (; next_pattern_ < patterns_.size(); ++next_pattern_, reaches_.clear()) {
    const std::vector<Needle>& needles = patterns_[next_pattern_].needles();
    const auto possible = [this] { return reaches_.empty() || reaches_.back()->mayMatchAny(); };
    while (possible() && reaches_.size() < needles.size())
      reaches_.push_back(std::make_unique<TemplateReach>(head_, needles[reaches_.size()]));
    if (possible()) return true;
  }
  return false;
}

void TextFilter::judge() {
  verdicts_.assign(head_.templates.size(), Verdict::kNever);
  marks_.resize(head_.template_nodes.size());
  first_shown_.resize(head_.templates.size() + 1);
  for (; mayMatchAny(); ++next_pattern_, reaches_.clear()) markPossible();
  for (uint32_t id = 0; id < verdicts_.size(); ++id) decide(id);
}

void TextFilter::markPossible() {
  for (uint32_t id = 0; id < verdicts_.size(); ++id) {
    const Template& one = head_.templates[id];
    if (!std::ranges::all_of(reaches_, [&](const auto& reach) { return reach->mayMatch(one); }))
      continue;
    verdicts_[id] = Verdict::kMaybe;
    if (gaps_are_safe_) {
      for (const auto& reach : reaches_) reach->mark(one, marksOf(one));
    } else {
      std::ranges::fill(marksOf(one), kLiteralMark | kSlotMark);
    }
  }
}

void TextFilter::decide(uint32_t id) {
  first_shown_[id + 1] = first_shown_[id];
  if (verdicts_[id] == Verdict::kNever) return;
  const Template& one = head_.templates[id];
  const std::span<const uint8_t> marks = marksOf(one);
  bool has_slot = false;
  for (uint32_t i = 0; i < one.node_count; ++i) {
    if (marks[i] == 0) continue;
    const Node node = head_.nodes[head_.nodesOf(one)[i]];
    const std::string_view literal = head_.literals[node.literal];
    const bool slot = (marks[i] & kSlotMark) != 0;
    const bool follows_gap = i > 0 && (marks[i - 1] & kSlotMark) == 0;
    if (follows_gap) shown_.push_back({kGap, 0, kNone});
    const bool whole = (marks[i] & kLiteralMark) != 0 || literal.empty();
    shown_.push_back({whole ? literal : kGap, i, slot ? node.column : kNone});
    has_slot |= shown_.back().column != kNone;
  }
  first_shown_[id + 1] = static_cast<uint32_t>(shown_.size());
  if (has_slot && !gaps_are_safe_) return;
  if (matches(id, nullptr)) {
    verdicts_[id] = Verdict::kAlways;
  } else if (!has_slot) {
    verdicts_[id] = Verdict::kNever;
  }
}

bool TextFilter::matches(uint32_t id, const RowWalker* walker) {
  line_.clear();
  for (uint32_t i = first_shown_[id]; i < first_shown_[id + 1]; ++i) {
    const Shown& shown = shown_[i];
    appendPadded(line_, shown.literal);
    if (shown.column == kNone) continue;
    if (walker == nullptr) {
      line_.push('\n');
    } else {
      walker->printSlot(shown.slot, shown.column, line_);
    }
    if (line_.size() > kMaxFrameBytes) throwDamaged("a row decodes to too much");
  }
  const std::string_view line = query_.subjectOf(view(line_), head_.templates[id].traits.ends_line);
  return std::ranges::any_of(patterns_, [line](const Pattern& one) { return one.matches(line); });
}

void TextFilter::apply(Block& block, std::span<uint8_t> rows, SearchStats& stats) {
  std::vector<uint8_t> wanted(head_.columns.size());
  for (uint32_t id = 0; id < verdicts_.size(); ++id) {
    if (verdicts_[id] != Verdict::kMaybe) continue;
    for (uint32_t i = first_shown_[id]; i < first_shown_[id + 1]; ++i) {
      if (shown_[i].column != kNone) wanted[shown_[i].column] = 1;
    }
  }
  const std::span<const uint32_t> ids = block.rowIds();
  // Rows are sorted out without a branch, since their verdicts may come in any order.
  PodVector<uint32_t> doubtful;
  doubtful.resize(rows.size());
  size_t count = 0;
  const Verdict* const verdicts = verdicts_.data();
  uint32_t* const out = doubtful.data();
  for (uint32_t row = 0; row < rows.size(); ++row) {
    const Verdict verdict = verdicts[ids[row]];
    const uint8_t flag = rows[row];
    rows[row] = flag & static_cast<uint8_t>(verdict != Verdict::kNever);
    out[count] = row;
    count += flag & static_cast<uint8_t>(verdict == Verdict::kMaybe);
  }
  if (count == 0) return;
  RowWalker walker(block, std::move(wanted));
  for (const uint32_t row : std::span(out, count)) {
    walker.moveTo(row);
    rows[row] = matches(ids[row], &walker) ? 1 : 0;
  }
  stats.rows_tested += count;
}

}  // namespace clp
