// Finds the time and the level of JSON records. Where they are is worked out once for each
// skeleton, so that most rows need only a look at a value that the tokenizer already has.
#pragma once

#include <span>
#include <vector>

#include "encode/scanned_block.h"
#include "parse/json_paths.h"

namespace clp {

/// The user's keys. Without one, the usual keys are tried in turn.
struct RecordKeys {
  std::optional<JsonPath> time;
  std::optional<JsonPath> level;
};

struct RecordMeaning {
  std::optional<int64_t> time;
  Level level = Level::kUnknown;
};

class RecordReader {
 public:
  /// Forgets all skeletons.
  void reset(const RecordKeys& keys);

  /// Returns nothing if the text is no record.
  std::optional<RecordMeaning> read(std::string_view text, const SourceProfile& profile);

  /// Returns a number for `readRow`. `text` is a record's skeleton as a template's text, and
  /// `kinds` are those of its slots.
  uint32_t plan(std::string_view text, std::span<const SlotKind> kinds, const TimeSlots& times);
  /// The same as `read` gives for `line`, which has that skeleton and these values.
  RecordMeaning readRow(uint32_t plan, const uint64_t* values, std::string_view line,
                        const SourceProfile& profile);

 private:
  /// A slot that is the whole value of a key.
  struct Shortcut {
    uint32_t slot = kNone;
    SlotType type = SlotType::kText;
    unsigned fraction = 0;
  };

  /// What the first key of each kind holds. Wherever that does not settle it, the line is read.
  struct Plan {
    unsigned time_keys = 0;
    unsigned level_keys = 0;
    Shortcut time;
    Shortcut level;
    std::optional<Level> constant_level;
  };

  /// The scalars that were found, by the rank of their keys.
  std::vector<FoundValue>& rank(const std::vector<FoundValue>& found);

  /// The keys for times, and then those for levels.
  std::vector<JsonPath> paths_;
  size_t time_paths_ = 0;
  std::optional<PathFinder> finder_;
  std::vector<FoundValue> ranked_;
  std::vector<Plan> plans_;
  Bytes unescaped_;
};

}  // namespace clp
