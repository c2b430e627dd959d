#include "encode/column_keys.h"

#include <algorithm>
#include <vector>

#include "parse/intern_table.h"
#include "parse/json_scanner.h"

namespace clp {
namespace {

class RecordKeyVisitor : public JsonVisitor {
 public:
  RecordKeyVisitor(const uint64_t* values, const SlotKind* kinds, SlotKey* keys,
                   KeyPrefixes& prefixes)
      : values_(values), kinds_(kinds), keys_(keys), prefixes_(prefixes) {}

  bool bareTime() const { return bare_time_; }
  bool escapedKeys() const { return escaped_keys_; }

  bool key(std::string_view key) {
    if (levels_.size() == 1) prefixes_.key(key);
    Level level = levels_.back();
    level.path = combineHashes(level.path, hashPadded(key));
    for (const char byte : key) {
      escaped_keys_ |= byte == '\\';
      if (byte != kSlotByte) continue;
      keys_[slot_] = {level.path, true};
      // "p50" and "p99" are different keys.
      level.path = combineHashes(level.path, values_[slot_++]);
    }
    levels_.push_back(level);
    return true;
  }

  void endKey() { levels_.pop_back(); }

  bool enter(JsonKind kind) {
    levels_.back().in_array |= kind == JsonKind::kArray;
    return true;
  }

  void value(JsonKind kind, std::string_view text, bool in_array) {
    if (kind == JsonKind::kObject && in_array) name_ = 0;
    if (kind > JsonKind::kBare) return;
    const Level& level = levels_.back();
    size_t end = text.find(kSlotByte);
    if (end == std::string_view::npos) {
      if (kind == JsonKind::kString && level.in_array && !in_array && name_ == 0)
        name_ = hashPadded(text);
      return;
    }
    TextKeys within;
    for (; end != std::string_view::npos; end = text.find(kSlotByte)) {
      bare_time_ |= kind == JsonKind::kBare && kinds_[slot_].type() == SlotType::kTime;
      keys_[slot_++] = {combineHashes(level.path + name_, within.next(text.substr(0, end))), false};
      text.remove_prefix(end + 1);
    }
  }

 private:
  struct Level {
    uint64_t path = 1;
    bool in_array = false;
  };

  const uint64_t* values_;
  const SlotKind* kinds_;
  SlotKey* keys_;
  KeyPrefixes& prefixes_;
  size_t slot_ = 0;
  std::vector<Level> levels_{1};
  /// The first plain string in an object of an array. In [{"name":"rows","value":7}, ...] it says
  /// more of the value than the path does.
  uint64_t name_ = 0;
  bool escaped_keys_ = false;
  bool bare_time_ = false;
};

}  // namespace

uint64_t TextKeys::next(std::string_view literal) {
  constexpr size_t kReach = 32;
  constexpr int kLetters = 16;
  constexpr unsigned kMaxChain = 32;  // from here on, the items of a long list share one key
  const std::string_view tail = literal.substr(literal.size() - std::min(literal.size(), kReach));
  if (std::ranges::count_if(tail, isLetter) >= kLetters) {
    key_ = hashPadded(tail);
    chained_ = 0;
  } else if (chained_ < kMaxChain) {
    key_ = combineHashes(key_, hashPadded(tail));
    ++chained_;
  }
  return key_;
}

RecordForm keyRecordSlots(std::string_view text, const uint64_t* values, const SlotKind* kinds,
                          SlotKey* keys, KeyPrefixes& prefixes) {
  RecordKeyVisitor visitor(values, kinds, keys, prefixes);
  // A time has colons, so outside a string it is not the bare scalar that its slot passes for.
  if (!scanRecord(text, JsonText::kTemplate, visitor) || visitor.bareTime())
    return RecordForm::kInvalid;
  return visitor.escapedKeys() ? RecordForm::kEscapedKeys : RecordForm::kPlainKeys;
}

}  // namespace clp
