// Cuts a line into a skeleton and values. The reader never learns these rules, so they may change
// in any release. The one duty is that printing a value gives its text back.
//
// A timestamp is one slot. Any other token with a digit is either split into numbers and literal
// text ("blk_1073", "0.25s") or kept whole as a word ("10.0.0.7", "9f3ac1").
#pragma once

#include <cstdint>
#include <string_view>

#include "parse/byte_masks.h"
#include "parse/intern_table.h"
#include "parse/skeleton.h"
#include "parse/source_profile.h"
#include "parse/time_slots.h"

namespace clp {

class Tokenizer {
 public:
  /// Words are numbered in `words` and formats in `times`, both of which must outlive this.
  Tokenizer(StringTable& words, TimeSlots& times) : words_(words), times_(times) {}

  /// Sets the text whose lines will be cut. It must be followed by `kPadding` readable bytes.
  void load(std::string_view text, bool simd);

  bool unusual() const { return masks_.unusual; }

  /// The end of the line that starts at `begin`, without its newline.
  size_t lineEnd(size_t begin) const {
    return std::min(masks_.newlines.nextSet(begin, text_.size()), text_.size());
  }

  /// Cuts a line of at most `kMaxSkeletonLine` bytes, and appends its values. The skeleton is valid
  /// until the next call, and is followed by `kPadding` readable bytes.
  std::string_view cut(size_t begin, size_t end, const SourceProfile& profile,
                       PodVector<uint64_t>& values);

  /// What `readFirstStamp` would find within `kStampReach` in the last line, or null.
  const Stamp* firstStamp() const { return has_first_stamp_ ? &first_stamp_ : nullptr; }

 private:
  /// Where the next piece and value go, and where the pending literal begins.
  struct Output {
    char* skeleton;
    uint64_t* value;
    const char* literal;

    void slot(const char* begin, const char* end, SlotKind kind, uint64_t number) {
      skeleton = putPiece(skeleton, literal, static_cast<size_t>(begin - literal), kind);
      *value++ = number;
      literal = end;
    }
  };

  Output cutSpan(size_t begin, size_t end, Output out);
  Output cutToken(size_t begin, size_t end, Output out);
  Output putWord(const char* begin, const char* end, Output out);

  StringTable& words_;
  TimeSlots& times_;
  std::string_view text_;
  ByteMasks masks_;
  Bytes skeleton_;
  Stamp first_stamp_;
  bool has_first_stamp_ = false;
};

}  // namespace clp
