#include "encode/row_scanner.h"

#include <algorithm>

#include "parse/level.h"

namespace clp {
namespace {

/// Text is classified in chunks of about this size, which stay in the first-level cache.
constexpr size_t kChunkBytes = size_t{16} << 10;
/// A line with more slots than this is kept whole. Each slot of a new skeleton costs some 100
/// bytes.
constexpr size_t kMaxSlotsInRow = size_t{1} << 17;

// A block takes no new event past any of these. They bound the memory of writers and readers, with
// room for one more event under the limits of the format.
constexpr size_t kRowBudget = size_t{1} << 20;
constexpr size_t kValueBudget = size_t{5} << 19;
constexpr size_t kNodeBudget = size_t{1} << 19;
constexpr size_t kVariantBudget = size_t{1} << 16;
constexpr size_t kWordBudget = size_t{1} << 18;

/// The skeleton of a line that is kept whole.
struct VerbatimSkeleton {
  std::array<uint32_t, 2> tags{SlotKind(SlotType::kText, 0).code(), SlotKind::end().code()};
  std::array<char, kPadding> padding{};
};
constexpr VerbatimSkeleton kVerbatimSkeleton;

bool isVerbatim(std::string_view skeleton) {
  return skeleton.data() == reinterpret_cast<const char*>(&kVerbatimSkeleton);
}

/// Finds a slot from whose value the event's time follows. Any choice is right, because the time is
/// stored as a difference from it, so the first row of a variant decides for all.
void chooseTimeSlot(std::string_view skeleton, const uint64_t* values, int64_t time,
                    Variant& variant) {
  constexpr uint64_t kZoneRange = kSecondsPerDay * kNanosPerSecond;
  uint32_t slot = 0;
  for (Piece piece = takePiece(skeleton); !piece.kind.isEnd();
       piece = takePiece(skeleton), ++slot) {
    const SlotType type = piece.kind.type();
    if (type == SlotType::kWord || type == SlotType::kText || type == SlotType::kHex) continue;
    const uint64_t tolerance = type == SlotType::kTime ? kZoneRange : 0;
    for (uint8_t scale = 0; scale <= 9; ++scale) {
      if (magnitude(values[slot] * kPowersOfTen[scale] - asUnsigned(time)) > tolerance) continue;
      variant.time_slot = slot;
      variant.time_scale = scale;
      return;
    }
  }
}

}  // namespace

std::vector<Segment> RowScanner::scan(std::string_view text, std::span<const Segment> segments,
                                      const ScanOptions& options) {
  block_.clear();
  options_ = options;
  variant_nodes_ = 0;
  last_time_ = 0;
  KeyTable sources;
  size_t done = 0;
  std::vector<Segment> left;
  for (size_t i = 0; i < segments.size() && left.empty(); ++i) {
    Segment segment = segments[i];
    if (segment.size == 0) continue;
    size_t taken = 0;
    if (!full()) {
      const uint32_t source = sources.intern(segment.source);
      if (source == block_.sources.size()) block_.sources.push_back({.source = segment.source});
      if (block_.runs.empty() || block_.runs.back().source != source) {
        block_.runs.push_back({source, 0});
      }
      segment_first_row_ = block_.rows.size();
      taken = scanSegment(text.substr(done, segment.size), segment);
      block_.runs.back().rows += static_cast<uint32_t>(block_.rows.size() - segment_first_row_);
      block_.sources[source].bytes += static_cast<uint32_t>(taken);
    }
    done += taken;
    segment.size -= static_cast<uint32_t>(taken);
    if (segment.size != 0) {
      left.assign(segments.begin() + static_cast<ptrdiff_t>(i), segments.end());
      left.front() = segment;
    }
  }
  block_.text = text.substr(0, done);
  return left;
}

size_t RowScanner::scanSegment(std::string_view text, Segment& segment) {
  SourceSummary& source = block_.sources[block_.runs.back().source];
  EventSplitter splitter(segment.profile, segment.state);
  const auto stop_at = [&](const char* line) {
    segment.state = splitter.state();
    return static_cast<size_t>(line - text.data());
  };
  for (size_t done = 0; done < text.size();) {
    const size_t reach = options_.verbatim ? 0 : kChunkBytes;
    const size_t newline = std::min(text.find('\n', done + reach), text.size());
    std::string_view chunk = text.substr(done, newline + 1 - done);
    if (options_.verbatim || chunk.size() > kMaxSkeletonLine) {
      const std::string_view line = chunk.substr(0, chunk.find('\n'));
      if (!addVerbatimRow(line, line.size() < chunk.size(), splitter, source)) {
        return stop_at(line.data());
      }
      done += line.size() + 1;
      continue;
    }
    tokenizer_.load(chunk, options_.simd);
    for (size_t begin = 0; begin < chunk.size();) {
      const size_t end = tokenizer_.lineEnd(begin);
      Row row{{chunk.data() + begin, end - begin}, end < chunk.size(), {}, block_.values.size()};
      row.skeleton = tokenizer_.cut(begin, end, segment.profile, block_.values);
      bool added = false;
      if (block_.values.size() - row.first_value <= kMaxSlotsInRow) {
        added = addRow(row, tokenizer_.firstStamp(), splitter, source);
      } else {
        block_.values.resize(row.first_value);
        added = addVerbatimRow(row.line, row.ends_line, splitter, source);
      }
      if (!added) return stop_at(row.line.data());
      begin = end + 1;
    }
    done += chunk.size();
  }
  return text.size();
}

bool RowScanner::addVerbatimRow(std::string_view line, bool ends_line, EventSplitter& splitter,
                                SourceSummary& source) {
  const std::string_view skeleton(reinterpret_cast<const char*>(&kVerbatimSkeleton),
                                  sizeof kVerbatimSkeleton.tags);
  const Row row{line, ends_line, skeleton, block_.values.size()};
  block_.values.push(block_.texts.size());
  block_.texts.push_back(line);
  Stamp stamp;
  return addRow(row, readFirstStamp(line, kStampReach, stamp) ? &stamp : nullptr, splitter, source);
}

bool RowScanner::addRow(const Row& row, const Stamp* stamp, EventSplitter& splitter,
                        SourceSummary& source) {
  const LineRole role = splitter.take(row.line, stamp);
  if (role != LineRole::kContinues && block_.rows.size() > segment_first_row_ && full()) {
    block_.values.resize(row.first_value);
    return false;
  }
  const uint32_t skeleton_id = internSkeleton(row);
  EventState& event = splitter.state();
  if (role == LineRole::kStarts) {
    std::optional<Level>& level = block_.skeletons[skeleton_id].level;
    if (!level || isVerbatim(row.skeleton)) level = levelOfLine(row.line);
    event.level = *level;
  }
  RowTraits traits;
  traits.ends_line = row.ends_line;
  if (role != LineRole::kContinues) {
    traits.starts_event = true;
    traits.timed = event.time.has_value();
    traits.level = event.level;
    ++source.events;
  }
  const uint64_t* values = block_.values.data() + row.first_value;
  const int64_t time = event.time.value_or(0);
  Variant& variant = variantOf(skeleton_id, traits, values, time);
  ++variant.rows;
  block_.rows.push(static_cast<uint32_t>(&variant - block_.variants.data()));
  if (traits.timed) addTime(variant, values, time, source);
  source.newlines += row.ends_line ? 1 : 0;
  source.ends_line = row.ends_line;
  return true;
}

inline uint32_t RowScanner::internSkeleton(const Row& row) {
  const uint32_t id = block_.skeleton_texts.intern(row.skeleton);
  const uint64_t* values = block_.values.data() + row.first_value;
  const auto count = static_cast<uint32_t>(block_.values.size() - row.first_value);
  if (id == block_.skeletons.size()) {
    Skeleton& added = block_.skeletons.emplace_back();
    added.first_slot = static_cast<uint32_t>(block_.slots.size());
    added.slot_count = count;
    for (uint32_t i = 0; i < count; ++i) block_.slots.push({values[i], 0});
  }
  Skeleton& skeleton = block_.skeletons[id];
  ++skeleton.rows;
  SlotValues* slots = block_.slots.data() + skeleton.first_slot;
  for (uint32_t i = 0; i < count; ++i) slots[i].changed_bits |= slots[i].first ^ values[i];
  return id;
}

inline Variant& RowScanner::variantOf(uint32_t skeleton_id, RowTraits traits,
                                      const uint64_t* values, int64_t time) {
  Skeleton& skeleton = block_.skeletons[skeleton_id];
  for (uint32_t id = skeleton.variant; id != kNone; id = block_.variants[id].next) {
    if (block_.variants[id].traits.bits() == traits.bits()) return block_.variants[id];
  }
  Variant& variant = block_.variants.emplace_back();
  variant.skeleton = skeleton_id;
  variant.next = std::exchange(skeleton.variant, block_.variants.size() - 1);
  variant.traits = traits;
  if (traits.timed) chooseTimeSlot(block_.skeleton_texts[skeleton_id], values, time, variant);
  variant_nodes_ += skeleton.slot_count + 1;
  return variant;
}

inline void RowScanner::addTime(const Variant& variant, const uint64_t* values, int64_t time,
                                SourceSummary& source) {
  const uint64_t base = variant.time_slot == kNone
                            ? last_time_
                            : values[variant.time_slot] * kPowersOfTen[variant.time_scale];
  last_time_ = asUnsigned(time);
  block_.adjustments.add(last_time_ - base);
  ++source.timed_events;
  source.min_time = std::min(source.min_time, time);
  source.max_time = std::max(source.max_time, time);
}

inline bool RowScanner::full() const {
  return block_.rows.size() >= kRowBudget || block_.values.size() >= kValueBudget ||
         variant_nodes_ >= kNodeBudget || block_.variants.size() >= kVariantBudget ||
         block_.words.size() >= kWordBudget;
}

}  // namespace clp
