// The rows of one block, cut into skeletons and values: what the scanner hands to the planner.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "encode/column_keys.h"
#include "encode/given_events.h"
#include "encode/key_prefixes.h"
#include "format/head.h"
#include "format/time_adjustments.h"
#include "parse/events.h"
#include "parse/intern_table.h"
#include "parse/time_slots.h"

namespace clp {

/// A stretch of one source, which begins with an event.
struct Segment {
  uint32_t size = 0;
  /// The caller's number for the source. Segments may share one.
  uint32_t source = 0;
  SourceProfile profile;
  EventState state;
};

/// What a block holds of one source.
struct SourceSummary {
  uint32_t source = 0;
  uint32_t bytes = 0;
  uint32_t newlines = 0;
  /// Its last byte is a newline.
  bool ends_line = false;
  uint32_t events = 0;
  uint32_t timed_events = 0;
  int64_t min_time = INT64_MAX;
  int64_t max_time = INT64_MIN;
  /// That of its first time. Its format is empty if there is none.
  TimeForm time_form = {};
  bool utf8 = true;
  /// It ends before the last piece of a container's line.
  bool pieces_wait = false;
};

struct Skeleton {
  /// A range of `ScannedBlock::slots`.
  uint32_t first_slot = 0;
  uint32_t slot_count = 0;
  uint32_t rows = 0;
  /// The head of a list of its variants.
  uint32_t variant = kNone;
  /// The level in its text, once an event has needed it.
  std::optional<Level> level;
  /// Set once it has been met as a record. A valid one has its `slot_keys` and a plan.
  std::optional<RecordForm> record_form;
  uint32_t record_plan = 0;
};

/// What is known of one slot of a skeleton, over all its rows.
struct SlotValues {
  uint64_t first;
  /// Zero if the slot has always held `first`.
  uint64_t changed_bits;
};

/// A skeleton with the traits of its rows. It becomes a template.
struct Variant {
  uint32_t skeleton = 0;
  uint32_t next = kNone;
  uint32_t rows = 0;
  /// As in `Template`, but among the skeleton's slots.
  uint32_t time_slot = kNone;
  uint8_t time_scale = 0;
  RowTraits traits;
};

struct ScannedBlock {
  std::string_view text;
  /// The variant of each row.
  PodVector<uint32_t> rows;
  /// The values of all slots, in row order.
  PodVector<uint64_t> values;
  std::vector<Variant> variants;
  std::vector<Skeleton> skeletons;
  StringTable skeleton_texts;
  PodVector<SlotValues> slots;
  /// Beside `slots`, but set only for records.
  PodVector<SlotKey> slot_keys;
  StringTable words;
  /// What the values of text slots stand for.
  std::vector<std::string_view> texts;
  KeyPrefixes key_prefixes;
  TimeSlots times;
  AdjustmentWriter adjustments;
  AdjustmentWriter loose_times;
  /// A record for each event, or none if no event has attributes.
  EventList attributes;
  std::vector<Run> runs;
  std::vector<SourceSummary> sources;
  /// A schema has cut some of its text, and the source of that schema if it names fields.
  bool has_schema = false;
  std::string schema_source;

  /// Appends the text of a slot's value.
  void print(SlotKind kind, uint64_t value, Bytes& out) const;

  /// Empties the block, and keeps its large buffers.
  void clear() {
    text = {};
    rows.clear();
    values.clear();
    variants.clear();
    skeletons.clear();
    skeleton_texts.clear();
    slots.clear();
    slot_keys.clear();
    words.clear();
    texts.clear();
    key_prefixes.clear();
    times = {};
    adjustments = {};
    loose_times = {};
    attributes.text.clear();
    attributes.events.clear();
    runs.clear();
    sources.clear();
    has_schema = false;
    schema_source.clear();
  }
};

}  // namespace clp
