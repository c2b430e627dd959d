#include "query/record_fields.h"

#include <algorithm>

#include "query/slot_reach.h"

namespace clp {
namespace {

/// Flags the literals that may hold the last key of one of the paths. Gives none if any key will
/// do.
std::optional<std::vector<uint8_t>> literalsWithKeys(const Head& head,
                                                     std::span<const JsonPath> paths) {
  std::vector<uint8_t> flags(head.literals.size());
  for (const JsonPath& path : paths) {
    const auto last =
        std::find_if(path.rbegin(), path.rend(), [](const auto& part) { return part.has_value(); });
    if (last == path.rend()) return {};
    // Beside another part, this one may be only the start or the end of a key with dots.
    const std::string key =
        (path.size() == 1 ? "\"" : "") + **last + (last == path.rbegin() ? "\"" : "");
    if (key.empty()) return {};
    std::vector<ByteSet> positions(std::min(key.size(), Needle::kMaxSize));
    for (size_t i = 0; i < positions.size(); ++i) positions[i].set(static_cast<uint8_t>(key[i]));
    std::ranges::transform(stringsHolding(Needle(positions), head.literals), flags, flags.begin(),
                           std::bit_or());
  }
  return flags;
}

}  // namespace

void appendTemplateText(const Head& head, const Template& one, Bytes& out) {
  for (const uint32_t id : head.nodesOf(one)) {
    const Node node = head.nodes[id];
    appendPadded(out, head.literals[node.literal]);
    if (node.column != kNone) out.push(kSlotByte);
    if (out.size() > kMaxFrameBytes) throwDamaged("a template is too long");
  }
}

RecordFields::RecordFields(const Head& head, std::span<const JsonPath> paths, bool with_containers)
    : head_(head), finder_(paths), opaque_(head.templates.size()), first_fields_(1) {
  const std::optional<std::vector<uint8_t>> with_keys = literalsWithKeys(head, paths);
  const auto has_key = [&](uint32_t node) {
    return !with_keys || (*with_keys)[head.nodes[node].literal] != 0;
  };
  for (uint32_t id = 0; id < head.templates.size(); ++id) {
    const Template& one = head.templates[id];
    opaque_[id] = one.traits.record && !one.traits.plain_record;
    if (one.traits.plain_record && std::ranges::any_of(head.nodesOf(one), has_key)) {
      printed_.clear();
      appendTemplateText(head, one, printed_);
      const std::vector<FoundValue>* found = finder_.find(view(printed_), JsonText::kTemplate);
      opaque_[id] = found == nullptr;
      const char* counted = printed_.data();
      ptrdiff_t slots = 0;
      for (FoundValue value :
           found != nullptr ? std::span(*found) : std::span<const FoundValue>()) {
        if (value.kind > JsonKind::kBare && !with_containers) value.text = {counted, 0};
        const char* start = value.text.data();
        slots += start >= counted ? std::count(counted, start, kSlotByte)
                                  : -std::count(start, counted, kSlotByte);
        counted = start;
        fields_.push_back({value.path, value.kind, value.element, static_cast<uint32_t>(slots),
                           static_cast<uint32_t>(std::ranges::count(value.text, kSlotByte)),
                           static_cast<uint32_t>(text_.size()),
                           static_cast<uint32_t>(value.text.size())});
        append(text_, value.text);
        if (text_.size() > kMaxBodyBytes) throw std::bad_alloc();
      }
    }
    first_fields_.push_back(static_cast<uint32_t>(fields_.size()));
  }
}

void RecordFields::want(uint32_t id, const FieldTemplate& field,
                        std::vector<uint8_t>& wanted) const {
  for (uint32_t i = 0; i < field.slot_count; ++i) wanted[columnOf(id, field.first_slot + i)] = 1;
}

std::string_view RecordFields::print(uint32_t id, const FieldTemplate& field,
                                     const RowWalker& walker) {
  std::string_view text = textOf(field);
  if (field.slot_count == 0) return text;
  printed_.clear();
  for (uint32_t slot = field.first_slot; slot < field.first_slot + field.slot_count; ++slot) {
    const size_t literal = text.find(kSlotByte);
    appendPadded(printed_, text.substr(0, literal));
    walker.printSlot(slot, columnOf(id, slot), printed_);
    text.remove_prefix(literal + 1);
    if (printed_.size() > kMaxFrameBytes) throwDamaged("a row decodes to too much");
  }
  appendPadded(printed_, text);
  return view(printed_);
}

std::span<const FoundValue> RecordFields::findIn(std::string_view record) {
  const std::vector<FoundValue>* found = finder_.find(record, JsonText::kReal);
  return found != nullptr ? std::span(*found) : std::span<const FoundValue>();
}

void wantContinuationColumns(const Head& head, std::vector<uint8_t>& wanted) {
  for (const Template& one : head.templates) {
    if (!one.traits.starts_event) wantColumnsOf(head, one, wanted);
  }
}

void printEvent(Block& block, RowWalker& walker, uint32_t row, Bytes& out) {
  const std::span<const uint32_t> ids = block.rowIds();
  uint32_t end = row + 1;
  while (end < ids.size() && !block.head().templates[ids[end]].traits.starts_event) ++end;
  out.clear();
  walker.printRows(row, end, out);
}

}  // namespace clp
