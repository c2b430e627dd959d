// Cuts text into events and variables, as the encoder would, but makes no block.
#pragma once

#include "encode/record_meaning.h"

namespace clp {

/// lib/parse.ts reads the fields of `Event` and `Variable` in this order.
struct ParsedText {
  struct Event {
    /// Where it ends in the text, and where its variables end among all.
    uint32_t end;
    uint32_t variables_end;
    /// The caller's number.
    uint32_t source;
    uint32_t newlines;
    /// `RowTraits::bits` of its first row.
    uint32_t traits;
  };

  struct Variable {
    uint32_t begin;
    uint32_t end;
    /// An index into `names`.
    uint32_t name;
  };

  std::vector<Event> events;
  /// For each event: its time, or 0.
  std::vector<int64_t> times;
  std::vector<Variable> variables;
  std::vector<std::string> names;
  std::vector<SourceSummary> sources;
};

/// The arguments are as for `BlockEncoder::encode`. The variables are the schema's, if there is
/// one, and otherwise the tokenizer's.
ParsedText parseText(std::string_view text, std::vector<Segment> segments, const RecordKeys& keys);

}  // namespace clp
