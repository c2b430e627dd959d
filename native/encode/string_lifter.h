// The tokenizer finds only variables that have digits, so user names, paths and other plain strings
// would each make a new template. This lifts them out of a skeleton and makes them words: those of
// a record at a path that has shown many, and those of text that a schema names.
#pragma once

#include <vector>

#include "parse/intern_table.h"
#include "parse/json_scanner.h"
#include "parse/schema/schema.h"
#include "parse/skeleton.h"

namespace clp {

/// Appends a skeleton's text, with `kSlotByte` for each slot, and lists the slots' kinds.
void appendSkeletonText(std::string_view skeleton, Bytes& text, std::vector<SlotKind>& kinds);

class StringLifter : public JsonVisitor {
 public:
  /// What it makes is numbered in these tables, which must outlive this.
  StringLifter(StringTable& words, StringTable& skeletons) : words_(words), skeletons_(skeletons) {}

  void reset();

  /// Takes the skeleton of text that has a schema, or with null, of what may be a record. Its
  /// values are those from `first_value` on, and gain the lifted words. Returns the number of the
  /// new skeleton.
  uint32_t lift(std::string_view skeleton, const Schema* schema, PodVector<uint64_t>& values,
                size_t first_value);

  // For the scanner.
  bool key(std::string_view key);
  void endKey() { paths_.pop_back(); }
  bool enter(JsonKind kind) {
    open_arrays_ += kind == JsonKind::kArray ? 1 : 0;
    return true;
  }
  void value(JsonKind kind, std::string_view text, bool in_array);

 private:
  /// A word, and how many of the tokenizer's values come before it.
  struct Lifted {
    uint32_t after;
    uint32_t word;
  };

  /// What becomes of one skeleton. With no words, nothing does.
  struct Result {
    uint32_t first_word;
    uint32_t word_count;
    uint32_t skeleton;
  };

  Result study(std::string_view skeleton, const Schema* schema);
  void chooseBySchema(const Schema& schema);

  StringTable& words_;
  StringTable& skeletons_;
  /// A cache, by the tokenizer's skeleton.
  StringTable originals_;
  std::vector<Result> results_;
  std::vector<Lifted> lifted_;
  /// The number of distinct strings at each path, counted until there are enough.
  KeyTable counted_paths_;
  std::vector<uint32_t> counts_;
  KeyTable counted_strings_;

  std::vector<uint64_t> paths_;
  unsigned open_arrays_ = 0;
  std::vector<std::string_view> strings_;
  Bytes text_;
  std::vector<SlotKind> kinds_;
  Bytes skeleton_;
  std::string sample_;
  std::vector<Variable> variables_;
};

}  // namespace clp
