// Writes the events of blocks as a four-byte IR stream.
#pragma once

#include "decode/block.h"
#include "ir/pair_writer.h"

namespace clp {
struct StoredEvent;
}

namespace clp::ir {

/// With `kAuto`, a stream has key-value pairs if its first event is a record.
enum class StreamKind : uint8_t { kAuto, kText, kKeyValue };

/// One thread at a time may use it.
class StreamWriter {
 public:
  explicit StreamWriter(StreamKind kind) : kind_(kind) {}

  /// Appends the packets of the block's events, after the preamble if they are the first. With
  /// `line_limits`, as in `BlockSources`, only those that begin within the limits. Returns how
  /// many.
  size_t write(Block& block, std::span<const uint32_t> line_limits, Bytes& out);
  /// Appends the end marker.
  void end(Bytes& out);

 private:
  void begin(bool record, Bytes& out);
  void writeText(const StoredEvent& event, Bytes& out);
  void writePairs(const StoredEvent& event, Bytes& out);

  StreamKind kind_;
  bool begun_ = false;
  int64_t milliseconds_ = 0;
  int64_t utc_offset_ = 0;
  TextEncoder encoder_;
  PairWriter pairs_;
  Bytes automatic_;
  Bytes record_;
};

}  // namespace clp::ir
