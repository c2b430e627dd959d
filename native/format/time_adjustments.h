// The time of an event is what its template gives, plus an adjustment that seldom changes: a zone
// that the text does not name, a leap second, or a time that is not in the text at all. Only the
// changes are stored, each as two varints: the timed events since the last, and the change.
#pragma once

#include <cstdint>

#include "format/bytes.h"

namespace clp {

class AdjustmentWriter {
 public:
  /// Takes the adjustment of each timed event in turn, in nanoseconds.
  void add(uint64_t adjustment) {
    if (adjustment != current_) {
      putVarint(bytes_, std::exchange(unchanged_, 0));
      putVarint(bytes_, zigzag(adjustment - std::exchange(current_, adjustment)));
    } else {
      ++unchanged_;
    }
  }

  std::string_view bytes() const { return view(bytes_); }

 private:
  Bytes bytes_;
  uint64_t current_ = 0;
  uint64_t unchanged_ = 0;
};

class AdjustmentReader {
 public:
  explicit AdjustmentReader(std::string_view bytes) : in_(bytes), unchanged_(readGap()) {}

  uint64_t next() {
    if (unchanged_-- == 0) {
      current_ += unzigzag(in_.varint());
      unchanged_ = readGap();
    }
    return current_;
  }

 private:
  uint64_t readGap() { return in_.remaining() == 0 ? UINT64_MAX : in_.varint(); }

  ByteReader in_;
  uint64_t unchanged_;
  uint64_t current_ = 0;
};

}  // namespace clp
