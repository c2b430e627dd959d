// Writes a head, section by section. head_reader.cc reads the same fields in the same order.
// Within a section, like fields stand together, because they compress better so.
#include <algorithm>

#include "format/frame.h"
#include "format/head.h"

namespace clp {
namespace {

template <class Enum>
uint64_t idOf(Enum value) {
  return static_cast<uint64_t>(value);
}

/// A section under construction, with the places where a new kind of field begins.
struct SectionWriter {
  Bytes bytes;
  std::vector<uint32_t> breaks;

  void put(uint64_t value) { putVarint(bytes, value); }

  /// Calls `write` for each item, as one stretch of like fields.
  template <class Items, class Write>
  void each(const Items& items, Write write) {
    constexpr size_t kMinStretch = 200;  // less does not pay for its own entropy tables
    if (bytes.size() >= (breaks.empty() ? 0 : breaks.back()) + kMinStretch) {
      breaks.push_back(static_cast<uint32_t>(bytes.size()));
    }
    for (const auto& item : items) write(item);
  }

  void putPart(const Part& part) {
    put(part.size);
    if (part.size != 0) put(part.frame);
  }

  /// 0 for the next new id, else how far back it lies from that one.
  void putFirstUse(uint32_t id, uint32_t& next) {
    put(next - id);
    if (id == next) ++next;
  }
};

void writeSummary(const Head& head, SectionWriter& out) {
  out.put(head.size);
  out.put(head.hash);
  out.put(head.source_count);
  out.put(head.frames.size());
  for (const Frame& frame : head.frames) {
    out.put(frame.size);
    out.put(frame.stored_size);
    out.bytes.append(std::bit_cast<std::array<char, 4>>(frame.checksum).data(), 4);
  }
  out.put(idOf(head.row_id_coding));
  out.putPart(head.row_ids);
  out.putPart(head.time_adjustments);
  out.putPart(head.loose_times);
  out.put(head.time_formats.size());
  for (const TimeFormat& format : head.time_formats) format.write(out.bytes);
  out.put(head.runs.size());
  uint64_t previous = 0;
  out.each(head.runs, [&](const Run& run) {
    out.put(zigzag(run.source - std::exchange(previous, run.source)));
  });
  out.each(head.runs, [&](const Run& run) { out.put(run.rows); });
  out.put(head.templates.size());
  out.put(std::ranges::any_of(head.templates,
                              [](const Template& one) { return one.traits.line_goes_on; })
              ? 1
              : 0);
}

void writeColumns(const Head& head, SectionWriter& out) {
  const std::vector<Column>& columns = head.columns;
  out.put(columns.size());
  out.each(columns, [&](const Column& column) { out.put(idOf(column.type) | column.shape << 3U); });
  out.each(columns, [&](const Column& column) {
    const Prediction& prediction = column.prediction;
    out.put(idOf(prediction.memory) | idOf(prediction.addend) << 2U |
            (prediction.hit_or_value ? 16U : 0U));
  });
  out.each(columns, [&](const Column& column) {
    const auto self = static_cast<uint64_t>(&column - columns.data());
    const Prediction& prediction = column.prediction;
    if (prediction.memory == Memory::kKeyed) out.put(zigzag(prediction.key_column - self));
    if (prediction.addend != Addend::kNothing) out.put(zigzag(prediction.addend_column - self));
  });
  out.each(columns, [&](const Column& column) {
    out.put(idOf(column.codec) | (column.indexed ? 8U : 0U) | (column.factor != 1 ? 16U : 0U));
    if (column.factor != 1) out.put(column.factor);
  });
  out.each(columns, [&](const Column& column) {
    if (!column.stamped()) return;
    out.put(zigzag(asUnsigned(column.min)));
    out.put(asUnsigned(column.max) - asUnsigned(column.min));
  });
  const auto parts = [](const Column& column) {
    return std::array{&column.codes, &column.extra_bits, &column.entries};
  };
  out.each(columns, [&](const Column& column) {
    if (column.codec != Codec::kZeros) out.put(column.codes.size);
    if (column.codec == Codec::kSplit) out.put(column.extra_bits.size);
    if (!column.indexed) return;
    out.put(column.entry_count);
    if (column.type != SlotType::kWord) out.put(column.entries.size);
  });
  out.each(columns, [&](const Column& column) {
    for (const Part* part : parts(column)) {
      if (part->size != 0) out.put(part->frame);
    }
  });
}

void writeNodes(const Head& head, SectionWriter& out) {
  out.put(head.nodes.size());
  uint32_t next = 0;
  out.each(head.nodes, [&](const Node& node) { out.putFirstUse(node.literal, next); });
  next = 0;
  out.each(head.nodes, [&](const Node& node) {
    out.put(node.column == kNone ? 0 : node.column == next ? 1 : node.column + 2);
    if (node.column == next) ++next;
  });
}

void writeTemplates(const Head& head, SectionWriter& out) {
  out.each(head.templates, [&](const Template& one) {
    out.put(one.traits.bits());
    if (!one.traits.timed) return;
    out.put(one.time_slot == kNone ? 0 : one.time_slot + 1);
    if (one.time_slot != kNone) out.put(one.time_scale);
  });
  out.each(head.templates, [&](const Template& one) { out.put(one.rows); });
}

void writeTemplateNodes(const Head& head, SectionWriter& out) {
  const IdCoding coding = IdCoding::kSuccessor;
  out.put(idOf(coding));
  out.put(head.template_nodes.size());
  writeIds(head.template_nodes, coding, out.bytes);
}

void writeWordTables(const Head& head, SectionWriter& out) {
  uint32_t next = 1;
  uint64_t previous = 0;
  for (const uint32_t word : head.word_tables) {
    if (word == next) {
      out.put(0);
      ++next;
    } else {
      out.put(1 + zigzag(word - std::exchange(previous, word)));
    }
  }
}

}  // namespace

void writeHead(const Head& head, int level, Bytes& out) {
  Bytes packed;
  const auto put = [&](Section id, std::string_view bytes, std::span<const uint32_t> breaks) {
    packed.clear();
    packFrame(bytes, level, packed, breaks);
    putVarint(out, idOf(id));
    putVarint(out, bytes.size());
    putVarint(out, packed.size());
    append(out, view(packed));
  };
  const auto build = [&](Section id, void (*write)(const Head&, SectionWriter&)) {
    SectionWriter section;
    write(head, section);
    put(id, view(section.bytes), section.breaks);
  };
  build(Section::kSummary, writeSummary);
  build(Section::kColumns, writeColumns);
  build(Section::kNodes, writeNodes);
  build(Section::kTemplates, writeTemplates);
  build(Section::kTemplateNodes, writeTemplateNodes);
  put(Section::kLiterals, head.literals.text(), {});
  build(Section::kWordTables, writeWordTables);
  put(Section::kWords, head.words.text(), {});
  if (!head.schema.empty()) put(Section::kSchema, head.schema, {});
  level = kUnpacked;
  if (!head.word_filter.empty()) put(Section::kWordFilter, head.word_filter, {});
  if (head.attributes_head.empty()) return;
  Bytes attributes;
  putVarint(attributes, head.attributes_body_size);
  append(attributes, head.attributes_head);
  put(Section::kAttributes, view(attributes), {});
}

}  // namespace clp
