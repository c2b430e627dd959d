// Finds the values that paths such as `a.b` and `a.*.c` name in a record.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "parse/json_scanner.h"

namespace clp {

/// The keys from the record down. An empty part is `*`: any number of levels. Arrays are passed
/// through, and consecutive parts also match one key that has dots between them.
using JsonPath = std::vector<std::optional<std::string>>;
inline constexpr size_t kMaxPathParts = 63;

struct FoundValue {
  /// Its place among the finder's paths.
  uint32_t path;
  JsonKind kind;
  /// It is an element of an array that the path names. That array is found too, after it.
  bool element;
  std::string_view text;
};

/// One thread at a time may use it.
class PathFinder : public JsonVisitor {
 public:
  /// `paths` must outlive the finder, and each must have 1 to `kMaxPathParts` parts.
  explicit PathFinder(std::span<const JsonPath> paths) : paths_(paths) {}

  /// The values, in the order in which they end. They are valid until the next call. Null if the
  /// text is no record. If the caller knows that no path ends in a key after `last_key`, the rest
  /// of the text may be left unread.
  const std::vector<FoundValue>* find(std::string_view text, JsonText kind,
                                      size_t last_key = SIZE_MAX);
  /// Whether the last template had a slot in a key that a path may need.
  bool metSlotInKey() const { return met_slot_in_key_; }

  // For the scanner.
  bool key(std::string_view key);
  void endKey();
  bool done() const { return done_; }
  void value(JsonKind kind, std::string_view text, bool in_array);

 private:
  /// A path that may still match. Bit i of `parts` says that its first i parts have.
  struct Progress {
    uint32_t path;
    uint64_t parts;
  };

  bool complete(Progress one) const { return one.parts >> paths_[one.path].size() != 0; }

  std::span<const JsonPath> paths_;
  /// The progress at each open key, end to end, and where each key's begins.
  std::vector<Progress> progress_;
  std::vector<size_t> levels_;
  std::vector<FoundValue> found_;
  Bytes unescaped_;
  const char* last_key_ = nullptr;
  bool in_template_ = false;
  bool met_slot_in_key_ = false;
  bool done_ = false;
};

}  // namespace clp
