#include "encode/row_builder.h"

#include <algorithm>

#include "parse/level.h"
#include "parse/records.h"

namespace clp {
namespace {

// A block takes no new event past any of these. They bound the memory of writers and readers, with
// room for one more event under the limits of the format.
constexpr size_t kRowBudget = size_t{1} << 20;
constexpr size_t kValueBudget = size_t{5} << 19;
constexpr size_t kNodeBudget = size_t{1} << 19;
constexpr size_t kVariantBudget = size_t{1} << 16;
constexpr size_t kSkeletonBudget = size_t{12} << 20;
constexpr size_t kWordBudget = size_t{1} << 18;

/// The skeleton of a line that is kept whole.
struct VerbatimSkeleton {
  std::array<uint32_t, 2> tags{SlotKind(SlotType::kText, 0).code(), SlotKind::end().code()};
  std::array<char, kPadding> padding{};
};
constexpr VerbatimSkeleton kVerbatimSkeleton;

/// Finds a slot from whose value the event's time follows. Any choice is right, because the time is
/// stored as a difference from it, so the first row of a variant decides for all.
void chooseTimeSlot(std::string_view skeleton, const uint64_t* values, int64_t time,
                    std::span<const TimeFormat> formats, Variant& variant) {
  constexpr uint64_t kZoneRange = kSecondsPerDay * kNanosPerSecond;
  constexpr uint64_t kQuarterHour = 900 * kNanosPerSecond;
  uint32_t slot = 0;
  for (Piece piece = takePiece(skeleton); !piece.kind.isEnd();
       piece = takePiece(skeleton), ++slot) {
    const SlotType type = piece.kind.type();
    if (type == SlotType::kWord || type == SlotType::kText || type == SlotType::kHex) continue;
    for (uint8_t scale = 0; scale <= 9; ++scale) {
      // The slot may lack the zone, the year, or the whole date.
      const uint64_t apart = magnitude(values[slot] * kPowersOfTen[scale] - asUnsigned(time));
      const bool fits = type == SlotType::kTime
                            ? scale == 9 - formats[piece.kind.shape()].digits &&
                                  (apart <= kZoneRange || apart % kQuarterHour == 0)
                            : apart == 0;
      if (!fits) continue;
      variant.time_slot = slot;
      variant.time_scale = scale;
      return;
    }
  }
}

}  // namespace

void RowBuilder::reset(const RecordKeys& keys) {
  records_.reset(keys);
  lifter_.reset();
  sources_.clear();
  variant_nodes_ = 0;
  given_ = nullptr;
}

void RowBuilder::beginRun(uint32_t source, const SourceProfile& profile) {
  const uint32_t id = sources_.intern(source);
  if (id == block_.sources.size()) block_.sources.push_back({.source = source});
  if (block_.runs.empty() || block_.runs.back().source != id) block_.runs.push_back({id, 0});
  profile_ = &profile;
  schema_ = profile.rules ? profile.rules->schema.get() : nullptr;
  if (schema_ == nullptr || std::exchange(block_.has_schema, true)) return;
  if (profile.rules->schema_names_fields) block_.schema_source = schema_->source();
}

bool RowBuilder::full() const {
  return block_.rows.size() >= kRowBudget || block_.values.size() >= kValueBudget ||
         variant_nodes_ >= kNodeBudget || block_.variants.size() >= kVariantBudget ||
         block_.words.size() >= kWordBudget || block_.skeleton_texts.bytes() >= kSkeletonBudget;
}

Row RowBuilder::verbatim(std::string_view text, bool ends_line) {
  block_.values.push(block_.texts.size());
  block_.texts.push_back(text);
  return {text, ends_line, {}, block_.values.size() - 1};
}

inline Level RowBuilder::levelOf(std::string_view line, std::optional<Level>* cache) {
  if (cache != nullptr && *cache) return **cache;
  std::optional<RecordMeaning> record;
  if (const std::optional<WrappedLine> wrapped = readWrapped(profile_->wrapper, line)) {
    line = wrapped->text(unwrapped_);
    std::optional<RecentTime> unused;
    if (hasRecordOutline(line)) record = records_.read(line, *profile_, unused);
  }
  const FoundLevel found = record ? record->level : levelOfLine(line);
  if (cache != nullptr && !found.varies) *cache = found.level;
  return found.level;
}

void RowBuilder::addLine(const Row& row, LineRole role, EventState& event) {
  const size_t values_as_cut = block_.values.size();
  const uint32_t id = schema_ != nullptr && !row.skeleton.empty()
                          ? lifter_.lift(row.skeleton, schema_, block_.values, row.first_value)
                          : internSkeleton(row);
  countRow(row, id);
  if (role == LineRole::kContinues) return add(row, id, RowTraits(), {});
  if (role == LineRole::kStarts) {
    const bool shows_all_words = !row.skeleton.empty() && block_.values.size() == values_as_cut;
    event.level = levelOf(row.text, shows_all_words ? &block_.skeletons[id].level : nullptr);
    if (event.time && source().time_form.format.empty()) {
      HeaderReader headers(*profile_);
      source().time_form = describeTime(row.text, headers.read(row.text).value_or(WrittenTime()),
                                        *event.time, *profile_);
    }
  }
  RowTraits traits;
  traits.starts_event = true;
  traits.level = event.level;
  add(row, id, traits, event.time);
}

void RowBuilder::addRecord(const Row& row, std::string_view whole, EventState& event) {
  const bool in_one_skeleton = !row.skeleton.empty() && whole.size() <= row.text.size() + 1;
  const uint32_t id = in_one_skeleton
                          ? lifter_.lift(row.skeleton, nullptr, block_.values, row.first_value)
                          : internSkeleton(row);
  countRow(row, id);
  const uint64_t* values = block_.values.data() + row.first_value;
  RowTraits traits;
  traits.starts_event = true;
  std::optional<RecordMeaning> meaning;
  Skeleton& skeleton = block_.skeletons[id];
  if (!in_one_skeleton && given_ != nullptr && given_->kind == Given::kStored) {
    meaning.emplace();
    block_.key_prefixes.add(whole);
  } else if (!in_one_skeleton) {
    meaning = records_.read(whole, *profile_, event.recent);
    if (meaning) block_.key_prefixes.add(whole);
  } else {
    if (!skeleton.record_form) studyRecord(id, values);
    if (skeleton.record_form != RecordForm::kInvalid) {
      meaning = records_.readRow(skeleton.record_plan, values, row.text, *profile_, event.recent);
    }
    traits.plain_keys = skeleton.record_form == RecordForm::kPlainKeys;
  }
  traits.record = meaning.has_value();
  traits.level = meaning ? meaning->level.level : Level::kUnknown;
  if (profile_->wrapper == Wrapper::kDocker)
    traits.level = levelOf(row.text, in_one_skeleton ? &skeleton.level : nullptr);
  if (meaning && meaning->time && source().timed_events == 0)
    records_.read(whole, *profile_, event.recent, &source().time_form);
  add(row, id, traits, meaning ? meaning->time : std::nullopt);
}

void RowBuilder::addRecordLine(const Row& row) {
  const uint32_t id = internSkeleton(row);
  countRow(row, id);
  add(row, id, RowTraits(), {});
}

void RowBuilder::studyRecord(uint32_t skeleton_id, const uint64_t* values) {
  Skeleton& skeleton = block_.skeletons[skeleton_id];
  template_text_.clear();
  kinds_.clear();
  appendSkeletonText(block_.skeleton_texts[skeleton_id], template_text_, kinds_);
  // Keys are needed only up to the last record's slots.
  if (const size_t end = skeleton.first_slot + skeleton.slot_count; end > block_.slot_keys.size()) {
    block_.slot_keys.commit(block_.slot_keys.room(end - block_.slot_keys.size()) +
                            (end - block_.slot_keys.size()));
  }
  const std::string_view text = view(template_text_);
  skeleton.record_form = keyRecordSlots(
      text, values, kinds_.data(), &block_.slot_keys[skeleton.first_slot], block_.key_prefixes);
  if (skeleton.record_form != RecordForm::kInvalid) {
    skeleton.record_plan = records_.plan(text, kinds_, block_.times);
  }
}

[[gnu::always_inline]] inline void RowBuilder::add(const Row& row, uint32_t skeleton_id,
                                                   RowTraits traits,
                                                   std::optional<int64_t> own_time) {
  bool timed = own_time.has_value();
  int64_t time = own_time.value_or(0);
  if (given_ != nullptr && traits.starts_event) {
    const RowTraits given = RowTraits::fromBits(given_->traits);
    const bool stored = given_->kind == Given::kStored;
    if (stored || given.level != Level::kUnknown) traits.level = given.level;
    if (given.timed || !timed) time = given_->time;
    timed = given.timed || (given_->kind == Given::kImported ? timed : !stored);
  }
  traits.ends_line = row.ends_line;
  traits.line_goes_on = row.line_goes_on;
  traits.timed = timed;
  const uint64_t* values = block_.values.data() + row.first_value;
  Variant& variant = variantOf(skeleton_id, traits, values, time);
  ++variant.rows;
  block_.rows.push(static_cast<uint32_t>(&variant - block_.variants.data()));
  Run& run = block_.runs.back();
  ++run.rows;
  SourceSummary& source = block_.sources[run.source];
  source.events += traits.starts_event ? 1 : 0;
  source.newlines += row.ends_line ? 1 : 0;
  source.ends_line = row.ends_line;
  if (!timed) return;
  if (variant.time_slot == kNone) {
    block_.loose_times.add(asUnsigned(time));
  } else {
    block_.adjustments.add(asUnsigned(time) -
                           values[variant.time_slot] * kPowersOfTen[variant.time_scale]);
  }
  ++source.timed_events;
  source.min_time = std::min(source.min_time, time);
  source.max_time = std::max(source.max_time, time);
}

[[gnu::always_inline]] inline uint32_t RowBuilder::internSkeleton(const Row& row) {
  const std::string_view whole(reinterpret_cast<const char*>(&kVerbatimSkeleton),
                               sizeof kVerbatimSkeleton.tags);
  return block_.skeleton_texts.intern(row.skeleton.empty() ? whole : row.skeleton);
}

[[gnu::always_inline]] inline void RowBuilder::countRow(const Row& row, uint32_t id) {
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
}

inline Variant& RowBuilder::variantOf(uint32_t skeleton_id, RowTraits traits,
                                      const uint64_t* values, int64_t time) {
  Skeleton& skeleton = block_.skeletons[skeleton_id];
  for (uint32_t id = skeleton.variant; id != kNone; id = block_.variants[id].next) {
    if (block_.variants[id].traits.bits() == traits.bits()) return block_.variants[id];
  }
  Variant& variant = block_.variants.emplace_back();
  variant.skeleton = skeleton_id;
  variant.next = std::exchange(skeleton.variant, block_.variants.size() - 1);
  variant.traits = traits;
  if (traits.timed)
    chooseTimeSlot(block_.skeleton_texts[skeleton_id], values, time, block_.times.formats(),
                   variant);
  variant_nodes_ += skeleton.slot_count + 1;
  return variant;
}

}  // namespace clp
