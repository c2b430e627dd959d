#include "query/unwrapping.h"

#include <algorithm>

#include "parse/records.h"
#include "query/stored_events.h"

namespace clp {
namespace {

/// Collects events in the order of their first pieces.
class Joiner {
 public:
  struct Entry {
    /// Its size is that of its first piece, until it is written.
    GivenEvent event;
    uint32_t stored_line;
    bool wrapped;
    /// An index into `later_pieces_`.
    uint32_t later = kNone;
  };

  explicit Joiner(size_t sources) : streams_(sources) {}

  /// Takes a stored event, which is not wrapped, or a line, which may be.
  void take(const StoredEvent& stored, const std::optional<WrappedLine>& wrapped) {
    auto [event, text, attributes, line] = stored;
    Streams& streams = streams_[event.source];
    const bool joins = wrapped && streams.pieces.waits(wrapped->stream);
    streams.pieces.take(wrapped);
    if (wrapped) text = wrapped->text(unescaped_);
    if (joins) {
      uint32_t& later = entries_[streams.open[wrapped->stream]].later;
      if (later == kNone) {
        later = static_cast<uint32_t>(later_pieces_.size());
        later_pieces_.emplace_back();
      }
      later_pieces_[later] += text;
      return;
    }
    if (wrapped) streams.open[wrapped->stream] = entries_.size();
    event.size = static_cast<uint32_t>(text.size());
    entries_.push_back({event, line, wrapped.has_value()});
    append(first_pieces_, text);
    append(attributes_, attributes);
  }

  void write(EventList& list, std::vector<std::vector<uint32_t>>& stored_lines) const {
    Bytes& text = list.text;
    append(list.attributes, view(attributes_));
    std::string_view rest = view(first_pieces_);
    for (auto [event, line, wrapped, later] : entries_) {
      RowTraits traits = RowTraits::fromBits(event.traits);
      const size_t start = text.size();
      append(text, rest.substr(0, event.size));
      rest.remove_prefix(event.size);
      if (later != kNone) append(text, later_pieces_[later]);
      if (wrapped) {
        JsonVisitor nobody;
        const std::string_view own = view(text).substr(start);
        traits.record = hasRecordOutline(own) && scanRecord(own, JsonText::kReal, nobody);
        text.push('\n');
      }
      event.size = static_cast<uint32_t>(text.size() - start);
      event.traits = traits.bits();
      list.events.push(event);
      const std::string_view whole = view(text).substr(start);
      const bool ends_unfinished = !whole.ends_with('\n') && !traits.line_goes_on;
      for (auto left = std::ranges::count(whole, '\n') + (ends_unfinished ? 1 : 0); left > 0;
           --left) {
        stored_lines[event.source].push_back(wrapped ? line : line++);
      }
    }
  }

 private:
  struct Streams {
    PieceTracker pieces;
    /// The last entry of each.
    std::array<size_t, 2> open{};
  };

  std::vector<Streams> streams_;
  std::vector<Entry> entries_;
  Bytes first_pieces_;
  Bytes attributes_;
  std::vector<std::string> later_pieces_;
  Bytes unescaped_;
};

Joiner readEvents(Block& block, std::span<const Wrapper> wrappers) {
  Joiner joiner(wrappers.size());
  forEachStoredEvent(block, [&](const StoredEvent& event) {
    const Wrapper wrapper = wrappers[event.given.source];
    if (wrapper == Wrapper::kNone) return joiner.take(event, {});
    StoredEvent piece = event;
    for (std::string_view rest = event.text; !rest.empty(); ++piece.line) {
      const std::string_view line = rest.substr(0, rest.find('\n'));
      piece.text = rest.substr(0, line.size() + 1);
      joiner.take(piece, readWrapped(wrapper, line));
      rest.remove_prefix(piece.text.size());
    }
  });
  return joiner;
}

}  // namespace

Unwrapped unwrapBlock(Block& block, std::span<const Wrapper> wrappers,
                      std::span<uint32_t> line_limits) {
  if (wrappers.size() != block.head().source_count || line_limits.size() > wrappers.size()) {
    throwDamaged("a block and the index disagree about its sources");
  }
  Unwrapped unwrapped;
  unwrapped.stored_lines.resize(wrappers.size());
  EventList list;
  readEvents(block, wrappers).write(list, unwrapped.stored_lines);
  for (size_t source = 0; source < line_limits.size(); ++source) {
    const std::vector<uint32_t>& lines = unwrapped.stored_lines[source];
    line_limits[source] =
        static_cast<uint32_t>(std::ranges::lower_bound(lines, line_limits[source]) - lines.begin());
  }
  unwrapped.block = std::make_unique<BlockEncoder>()->encodeForSearch(list.all(), wrappers.size(),
                                                                      block.head().schema);
  return unwrapped;
}

}  // namespace clp
