// A sequence of nanoseconds that seldom changes, or changes in round steps. One holds what to add
// to the times that slots give: a zone that the text does not name, or a leap second. Another holds
// the times that are in no slot. The bytes are a varint unit, and then two varints for each change:
// the values since the last, and the change in units.
#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

#include "format/bytes.h"
#include "format/numbers.h"

namespace clp {

class AdjustmentWriter {
 public:
  void add(uint64_t value) {
    if (value != current_) {
      changes_.push_back({std::exchange(unchanged_, 0), value - std::exchange(current_, value)});
    } else {
      ++unchanged_;
    }
  }

  Bytes bytes() const {
    Bytes out;
    uint64_t unit = 0;
    for (const Change& change : changes_) unit = std::gcd(unit, magnitude(change.by));
    if (unit == 0) return out;
    putVarint(out, unit);
    for (const Change& change : changes_) {
      const uint64_t units = magnitude(change.by) / unit;
      putVarint(out, change.after);
      putVarint(out, zigzag(asSigned(change.by) < 0 ? 0 - units : units));
    }
    return out;
  }

 private:
  struct Change {
    uint64_t after;
    uint64_t by;
  };

  std::vector<Change> changes_;
  uint64_t current_ = 0;
  uint64_t unchanged_ = 0;
};

class AdjustmentReader {
 public:
  explicit AdjustmentReader(std::string_view bytes)
      : in_(bytes), unit_(readIfAny()), unchanged_(readIfAny()) {}

  uint64_t next() {
    if (unchanged_-- == 0) {
      current_ += unzigzag(in_.varint()) * unit_;
      unchanged_ = readIfAny();
    }
    return current_;
  }

 private:
  uint64_t readIfAny() { return in_.remaining() == 0 ? UINT64_MAX : in_.varint(); }

  ByteReader in_;
  uint64_t unit_;
  uint64_t unchanged_;
  uint64_t current_ = 0;
};

}  // namespace clp
