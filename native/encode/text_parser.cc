#include "encode/text_parser.h"

#include "encode/row_scanner.h"

namespace clp {
namespace {

class VariableFinder {
 public:
  VariableFinder(std::string_view text, ParsedText& out) : text_(text), out_(out) {}

  void find(std::string_view line, const SourceProfile& profile) {
    const auto start = static_cast<size_t>(line.data() - text_.data());
    if (profile.rules && profile.rules->schema) {
      variables_.clear();
      profile.rules->schema->find(line, Schema::Purpose::kVariables, variables_);
      for (const Variable& one : variables_)
        add(start + one.span.begin, start + one.span.end, profile.rules->schema->nameOf(one));
    } else if (line.size() <= kMaxSkeletonLine) {
      tokenize(line, start, profile);
    }
  }

 private:
  void tokenize(std::string_view line, size_t at, const SourceProfile& profile) {
    block_.values.clear();
    tokenizer_.load(line, true);
    std::string_view skeleton = tokenizer_.cut(0, line.size(), profile, block_.values);
    for (const uint64_t value : block_.values) {
      const Piece piece = takePiece(skeleton);
      printed_.clear();
      block_.print(piece.kind, value, printed_);
      at += piece.literal.size() + printed_.size();
      add(at - printed_.size(), at, kSlotTypeNames[static_cast<size_t>(piece.kind.type())]);
    }
  }

  void add(size_t begin, size_t end, std::string_view name) {
    const auto id = static_cast<uint32_t>(std::ranges::find(out_.names, name) - out_.names.begin());
    if (id == out_.names.size()) out_.names.emplace_back(name);
    out_.variables.push_back({static_cast<uint32_t>(begin), static_cast<uint32_t>(end), id});
  }

  std::string_view text_;
  ParsedText& out_;
  ScannedBlock block_;
  Tokenizer tokenizer_{block_.words, block_.times};
  std::vector<Variable> variables_;
  Bytes printed_;
};

}  // namespace

ParsedText parseText(std::string_view text, std::vector<Segment> segments, const RecordKeys& keys) {
  ParsedText parsed;
  VariableFinder finder(text, parsed);
  ScannedBlock block;
  RowScanner scanner(block);
  for (std::string_view rest = text; !rest.empty(); rest.remove_prefix(block.text.size())) {
    const std::vector<Segment> scanned = std::move(segments);
    segments = scanner.scan(rest, scanned, {true, true, keys});
    // Each row is kept whole, so that no time is in a slot.
    const Bytes stored_times = block.loose_times.bytes();
    AdjustmentReader times(view(stored_times));
    uint32_t row = 0;
    auto segment = scanned.begin();
    for (const Run& run : block.runs) {
      const uint32_t source = block.sources[run.source].source;
      segment = std::ranges::find(segment, scanned.end(), source, &Segment::source);
      for (const uint32_t end = row + run.rows; row < end; ++row) {
        const RowTraits traits = block.variants[block.rows[row]].traits;
        if (traits.starts_event) {
          parsed.events.push_back({0, 0, source, 0, traits.bits()});
          parsed.times.push_back(traits.timed ? asSigned(times.next()) : 0);
        }
        const std::string_view line = block.texts[row];
        finder.find(line, segment->profile);
        ParsedText::Event& event = parsed.events.back();
        event.newlines += traits.ends_line ? 1 : 0;
        event.end = static_cast<uint32_t>(line.data() + line.size() - text.data()) +
                    (traits.ends_line ? 1 : 0);
        event.variables_end = static_cast<uint32_t>(parsed.variables.size());
      }
    }
    parsed.sources.insert(parsed.sources.end(), block.sources.begin(), block.sources.end());
  }
  return parsed;
}

}  // namespace clp
