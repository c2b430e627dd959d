// Turns the packets of an IR stream into events, a piece at a time.
#pragma once

#include <optional>

#include "encode/given_events.h"
#include "encode/record_meaning.h"
#include "ir/pair_reader.h"
#include "parse/zone.h"

namespace clp::ir {

/// What the preamble says. lib/ir/preamble.ts reads it.
struct StreamForm {
  bool eight_byte = false;
  bool key_value = false;
  /// Milliseconds.
  int64_t reference_time = 0;
  Zone zone;
};

/// One thread at a time may use it.
class StreamReader {
 public:
  explicit StreamReader(StreamForm form);

  /// Takes the next bytes, and adds the events that they complete to `events`. It throws at the
  /// first that is damaged, and keeps those before it.
  void read(std::string_view bytes, EventList& events);

  /// It has met the end marker.
  bool ended() const { return ended_; }
  /// The bytes so far that are whole packets, without the end marker.
  uint64_t wholeBytes() const { return whole_bytes_; }

 private:
  void readPacket(WireReader& in, EventList& events);
  GivenEvent readTextEvent(WireReader& in, Bytes& text);
  GivenEvent readPairEvent(WireReader& in, EventList& events);
  RecordMeaning meaningOf(std::string_view auto_pairs);
  void printTime(Bytes& out);

  StreamForm form_;
  Bytes pending_;
  uint64_t whole_bytes_ = 0;
  bool ended_ = false;
  int64_t milliseconds_;
  /// Seconds, from the last packet that gave it.
  std::optional<int64_t> utc_offset_;
  /// The last time that was printed, without its milliseconds, and how.
  std::pair<int64_t, int64_t> printed_for_{INT64_MIN, 0};
  Bytes printed_;
  TextDecoder decoder_;
  PairReader pairs_;
  /// Among auto-generated pairs, the time and the level of upstream's Python logger come first.
  std::array<JsonPath, 2> logger_paths_{JsonPath{"timestamp", "unix_millisecs"},
                                        JsonPath{"level", "name"}};
  PathFinder logger_keys_{logger_paths_};
  RecordReader usual_keys_;
  Bytes scratch_;
};

}  // namespace clp::ir
