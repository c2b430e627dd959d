// Reads what head_writer.cc wrote. Once it returns, every index in the head is safe to follow.
#include "format/frame.h"
#include "format/head.h"

namespace clp {
namespace {

template <class Enum>
Enum known(uint64_t id, Enum last, const char* field) {
  if (id > static_cast<uint64_t>(last)) throwNewerFormat(field, id);
  return static_cast<Enum>(id);
}

/// The number of items that follow, each of at least one byte.
uint32_t readCount(ByteReader& in, uint64_t limit, const char* field) {
  return in.upTo(std::min<uint64_t>(limit, in.remaining()), field);
}

class HeadReader {
 public:
  HeadReader(std::string_view stored, Head& head) : head_(head) {
    splitSections(ByteReader(stored));
  }

  void readFirstStep() {
    readSummary(open(Section::kSummary));
    head_.word_filter = view(unpack(Section::kWordFilter));
  }

  void readSecondStep() {
    frame_used_.resize(head_.frames.size());
    for (const Part& part : {head_.row_ids, head_.time_adjustments, head_.loose_times}) {
      if (part.size != 0) frame_used_[part.frame] += part.size;
    }
    head_.literals.assign(unpack(Section::kLiterals), kMaxNodes);
    head_.words.assign(unpack(Section::kWords), kMaxValues);
    head_.schema = view(unpack(Section::kSchema));
    readAttributes(open(Section::kAttributes));
    readColumns(open(Section::kColumns));
    readWordTables(open(Section::kWordTables));
    readNodes(open(Section::kNodes));
  }

  void readThirdStep() {
    readTraits(open(Section::kTemplates));
    readTemplateNodes(open(Section::kTemplateNodes));
    cutTemplates();
  }

 private:
  struct Stored {
    std::string_view bytes;
    uint64_t size = 0;
  };

  void splitSections(ByteReader in) {
    while (in.remaining() != 0) {
      const auto id = static_cast<size_t>(known(in.varint(), Section::kWordFilter, "section"));
      sections_[id].size = in.varint();
      sections_[id].bytes = in.take(in.varint());
      head_.section_sizes[id] = static_cast<uint32_t>(sections_[id].bytes.size());
    }
  }

  Bytes unpack(Section id) const {
    const Stored& section = sections_[static_cast<size_t>(id)];
    Bytes bytes;
    unpackFrame(section.bytes, section.size, bytes);
    return bytes;
  }

  /// The reader is valid until the next call.
  ByteReader open(Section id) {
    current_ = unpack(id);
    return ByteReader(view(current_));
  }

  /// Parts lie in their frames in the order in which the head names them.
  void placePart(ByteReader& in, Part& part) {
    if (part.size == 0) return;
    part.frame = in.index(head_.frames.size(), "a frame number");
    part.offset = frame_used_[part.frame];
    if (part.size > head_.frames[part.frame].size - part.offset) {
      throwDamaged("a column passes the end of its frame");
    }
    frame_used_[part.frame] += part.size;
  }

  static uint32_t readSize(ByteReader& in) { return in.upTo(kMaxFrameBytes, "a size"); }

  void readAttributes(ByteReader in) {
    if (in.remaining() == 0) return;
    head_.attributes_body_size = in.upTo(kMaxBodyBytes, "the size of the attributes");
    head_.attributes_head = in.take(in.remaining());
  }

  void readSummary(ByteReader in) {
    head_.size = in.upTo(kMaxBlockBytes, "the block's size");
    head_.hash = in.varint();
    head_.source_count = in.upTo(kMaxRows, "the number of sources");
    head_.frames.resize(readCount(in, kMaxNodes, "the number of frames"));
    frame_used_.resize(head_.frames.size());
    uint64_t offset = 0;
    uint64_t unpacked = 0;
    for (Frame& frame : head_.frames) {
      frame.size = readSize(in);
      frame.stored_size = readSize(in);
      frame.checksum = load<uint32_t>(in.take(4).data());
      frame.offset = std::exchange(offset, offset + frame.stored_size);
      unpacked += frame.size;
    }
    if (unpacked > kMaxBodyBytes) throwOverLimit("the body's size", unpacked, kMaxBodyBytes);
    head_.row_id_coding = readIdCoding(in);
    for (Part* part : {&head_.row_ids, &head_.time_adjustments, &head_.loose_times}) {
      part->size = readSize(in);
      placePart(in, *part);
    }
    for (uint32_t left = in.upTo(kMaxTimeFormats, "the number of time formats"); left > 0; --left) {
      head_.time_formats.push_back(TimeFormat::read(in));
    }
    readRuns(in);
    head_.template_count = in.upTo(head_.rows, "the number of templates");
    head_.lines_go_on = in.upTo(1, "a flag") != 0;
  }

  void readRuns(ByteReader& in) {
    head_.runs.resize(readCount(in, kMaxRows, "the number of runs"));
    uint64_t source = 0;
    for (Run& run : head_.runs) {
      source += unzigzag(in.varint());
      if (source >= head_.source_count) throwDamaged("a run has no source");
      run.source = static_cast<uint32_t>(source);
    }
    for (Run& run : head_.runs) {
      run.rows = in.upTo(kMaxRows - head_.rows, "a run's rows");
      if (run.rows == 0) throwDamaged("a run is empty");
      head_.rows += run.rows;
    }
  }

  void readType(uint64_t code, Column& column) const {
    column.type = known(code & 7, SlotType::kText, "column type");
    const uint64_t shape = code >> 3;
    const std::array<bool, 6> valid = {shape >= 1 && shape <= kMaxDigits,
                                       shape >= 1 && shape < kMaxDigits,
                                       shape >= 1 && shape <= kMaxHexDigits,
                                       shape < head_.time_formats.size(),
                                       shape == 0,
                                       shape == 0};
    if (!valid[code & 7]) throwDamaged("a column has an impossible shape");
    column.shape = static_cast<uint8_t>(shape);
  }

  void readReferences(ByteReader& in, Column& column) const {
    const auto reference = [&] {
      const auto self = static_cast<uint64_t>(&column - head_.columns.data());
      const uint64_t other = self + unzigzag(in.varint());
      if (other >= head_.columns.size() || head_.columns[other].type == SlotType::kText) {
        throwDamaged("a prediction names no column");
      }
      return static_cast<uint32_t>(other);
    };
    Prediction& prediction = column.prediction;
    if (prediction.memory == Memory::kKeyed) prediction.key_column = reference();
    if (prediction.addend != Addend::kNothing) prediction.addend_column = reference();
  }

  /// Search takes the words that a column can hold from its table and from the column that it
  /// copies, so nothing else may produce one.
  void checkWordColumn(const Column& column) const {
    const Prediction& prediction = column.prediction;
    const bool copies = prediction.addend == Addend::kValue &&
                        prediction.memory == Memory::kNothing &&
                        head_.columns[prediction.addend_column].type == SlotType::kWord;
    if (!prediction.hit_or_value || (prediction.addend != Addend::kNothing && !copies) ||
        !column.indexed || column.factor != 1) {
      throwDamaged("a column of words is malformed");
    }
  }

  static void checkTextColumn(const Column& column) {
    const Prediction& prediction = column.prediction;
    if (prediction.memory != Memory::kNothing || prediction.addend != Addend::kNothing ||
        prediction.hit_or_value || column.indexed) {
      throwDamaged("a column of text is malformed");
    }
  }

  void readColumns(ByteReader in) {
    std::vector<Column>& columns = head_.columns;
    columns.resize(readCount(in, kMaxColumns, "the number of columns"));
    for (Column& column : columns) readType(in.varint(), column);
    for (Column& column : columns) {
      const uint64_t code = in.varint();
      if (code >= 32) throwNewerFormat("prediction", code);
      column.prediction.memory = known(code & 3, Memory::kKeyed, "prediction");
      column.prediction.addend = known((code >> 2) & 3, Addend::kChange, "prediction");
      column.prediction.hit_or_value = (code & 16) != 0;
    }
    for (Column& column : columns) readReferences(in, column);
    for (Column& column : columns) {
      const uint64_t code = in.varint();
      if (code >= 32) throwNewerFormat("codec", code);
      column.codec = known(code & 7, Codec::kSplit, "codec");
      column.indexed = (code & 8) != 0;
      if ((code & 16) != 0) column.factor = in.varint();
      if (column.type == SlotType::kWord) checkWordColumn(column);
      if (column.type == SlotType::kText) checkTextColumn(column);
    }
    for (Column& column : columns) {
      if (!column.stamped()) continue;
      column.min = asSigned(unzigzag(in.varint()));
      column.max = asSigned(asUnsigned(column.min) + in.varint());
    }
    for (Column& column : columns) {
      if (column.codec != Codec::kZeros) column.codes.size = readSize(in);
      if (column.codec == Codec::kSplit) column.extra_bits.size = readSize(in);
      if (!column.indexed) continue;
      column.entry_count = in.upTo(kMaxValues, "a table's size");
      if (column.type != SlotType::kWord) column.entries.size = readSize(in);
    }
    for (Column& column : columns) {
      for (Part* part : {&column.codes, &column.extra_bits, &column.entries}) placePart(in, *part);
    }
  }

  // The loops over words and nodes avoid branches, which their data would often foil.

  void readWordTables(ByteReader in) {
    uint64_t total = 0;
    for (Column& column : head_.columns) {
      if (column.type != SlotType::kWord) continue;
      column.first_entry = static_cast<uint32_t>(std::exchange(total, total + column.entry_count));
    }
    if (total > in.remaining()) throwDamaged("a section ends early");
    head_.word_tables.resize(total);
    uint32_t* out = head_.word_tables.data();
    uint64_t next = 1;
    uint64_t previous = 0;
    in.forEachVarint(total, [&, words = head_.words.size()](uint64_t code) {
      const uint64_t fresh = code == 0 ? 1 : 0;
      previous += unzigzag(code - 1 + fresh);
      const uint64_t word = select(fresh, next, previous);
      next += fresh;
      if (word >= words) throwDamaged("a table names no word");
      *out++ = static_cast<uint32_t>(word);
    });
  }

  void readNodes(ByteReader in) {
    head_.nodes.resize(readCount(in, kMaxNodes, "the number of nodes"));
    Node* node = head_.nodes.data();
    uint64_t next = 0;
    in.forEachVarint(head_.nodes.size(), [&](uint64_t distance) {
      if (distance > next) throwOverLimit("a literal's distance", distance, next);
      node++->literal = static_cast<uint32_t>(next - distance);
      next += distance == 0 ? 1 : 0;
    });
    if (next > head_.literals.size()) throwDamaged("a node names no literal");
    node = head_.nodes.data();
    next = 0;
    in.forEachVarint(head_.nodes.size(), [&](uint64_t code) {
      if (code > next + 1) throwOverLimit("a column number", code, next + 1);
      const uint64_t fresh = code == 1 ? 1 : 0;
      node++->column = static_cast<uint32_t>(select(fresh, next, code - 2 + (code == 0 ? 1 : 0)));
      next += fresh;
    });
    if (next > head_.columns.size()) throwDamaged("a node names no column");
  }

  void readTraits(ByteReader in) {
    if (in.remaining() < head_.template_count) throwDamaged("a section ends early");
    head_.templates.resize(head_.template_count);
    for (Template& one : head_.templates) {
      one.traits = RowTraits::fromBits(in.varint());
      if (!one.traits.timed) continue;
      one.time_slot = in.upTo(kMaxNodes, "a time slot") - 1;
      if (one.time_slot == kNone) continue;
      one.time_scale = static_cast<uint8_t>(in.upTo(9, "a time scale"));
    }
    uint32_t left = head_.rows;
    for (Template& one : head_.templates) {
      one.rows = in.upTo(left, "a template's rows");
      left -= one.rows;
    }
    if (left != 0) throwDamaged("rows have no template");
  }

  void readTemplateNodes(ByteReader in) {
    const IdCoding coding = readIdCoding(in);
    head_.template_nodes.resize(readCount(in, kMaxNodes, "the size of the templates"));
    readIds(in, coding, static_cast<uint32_t>(head_.nodes.size()), head_.template_nodes);
  }

  void cutTemplates() {
    const size_t count = head_.templates.size();
    PodVector<uint32_t> ends;
    ends.resize(head_.template_nodes.size() + 1);
    size_t found = 0;
    const Node* const nodes = head_.nodes.data();
    uint32_t at = 0;
    for (const uint32_t node : head_.template_nodes) {
      ends[found] = ++at;
      found += nodes[node].column == kNone ? 1 : 0;
    }
    if (found != count || (count != 0 && ends[count - 1] != at))
      throwDamaged("a template has no end");
    at = 0;
    for (size_t id = 0; id < count; ++id) {
      Template& one = head_.templates[id];
      one.first_node = std::exchange(at, ends[id]);
      one.node_count = at - one.first_node;
      if (one.time_slot + 1 >= one.node_count) throwDamaged("a template's time names no slot");
    }
  }

  Head& head_;
  std::array<Stored, kSectionCount> sections_;
  Bytes current_;
  std::vector<uint32_t> frame_used_;
};

}  // namespace

void readHeadStep(std::string_view stored, HeadStep step, Head& head) {
  HeadReader reader(stored, head);
  if (step == HeadStep::kSummary) reader.readFirstStep();
  if (step == HeadStep::kNodes) reader.readSecondStep();
  if (step == HeadStep::kTemplates) reader.readThirdStep();
}

void countValues(Head& head) {
  uint64_t total = 0;
  std::vector<uint32_t> rows_of_node(head.nodes.size());
  for (const Template& one : head.templates) {
    for (const uint32_t node : head.nodesOf(one)) rows_of_node[node] += one.rows;
    total += uint64_t{one.rows} * (one.node_count - 1);
  }
  if (total > kMaxValues) throwOverLimit("the number of values", total, kMaxValues);
  for (size_t id = 0; id < head.nodes.size(); ++id) {
    if (const uint32_t column = head.nodes[id].column; column != kNone)
      head.columns[column].count += rows_of_node[id];
  }
}

Head readHead(std::string_view stored) {
  Head head;
  for (const HeadStep step : {HeadStep::kSummary, HeadStep::kNodes, HeadStep::kTemplates})
    readHeadStep(stored, step, head);
  countValues(head);
  return head;
}

}  // namespace clp
