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

  /// A timestamp that can be a slot. Its offsets are in the text.
  struct FoundTime {
    size_t begin;
    size_t end;
    TimeSlot slot;
  };

  /// The line starts at `begin`, and has been cut up to `done`. Sets `time` only if it returns
  /// true.
  bool readTime(size_t begin, std::string_view line, size_t colon, size_t done,
                const SourceProfile& profile, FoundTime& time);
  void cutSpan(size_t begin, size_t end, Output& out);
  /// Returns false, and writes nothing, if the token is better kept whole.
  bool splitToken(size_t begin, size_t end, Output& out);
  void putWord(const char* begin, const char* end, Output& out);

  StringTable& words_;
  TimeSlots& times_;
  std::string_view text_;
  ByteMasks masks_;
  Bytes skeleton_;
  Stamp first_stamp_;
  bool has_first_stamp_ = false;
  Stamp later_stamp_;
  /// That of the line's first date, or -1.
  int year_ = -1;
};

}  // namespace clp
