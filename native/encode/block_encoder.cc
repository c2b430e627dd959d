#include "encode/block_encoder.h"

#include <algorithm>
#include <numeric>

#include "encode/block_filter.h"
#include "format/frame.h"

namespace clp {
namespace {

/// Fewer bytes of literals and words are searched in no time.
constexpr size_t kStringsForFilter = size_t{256} << 10;

enum class Content : uint8_t { kText, kDoubtful, kBinary };

/// Judges by the share of control bytes in a sample. NULs alone may be a hole in a log.
Content contentOf(std::string_view text) {
  const size_t step = text.size() / 4096 | 1;
  size_t controls = 0;
  size_t nuls = 0;
  for (size_t at = 0; at < text.size(); at += step) {
    const auto byte = static_cast<uint8_t>(text[at]);
    nuls += byte == 0 ? 1 : 0;
    controls += byte != 0 && (byte < '\b' || (byte > '\r' && byte < 0x1b) || byte >= 0xf8) ? 1 : 0;
  }
  if (controls * step * 16 > text.size()) return Content::kBinary;
  return (controls + nuls) * step * 128 > text.size() ? Content::kDoubtful : Content::kText;
}

size_t sizeOf(std::span<const EncodedBlock> blocks) {
  size_t size = 0;
  for (const EncodedBlock& block : blocks) size += block.size();
  return size;
}

/// Widens a small column's stamp to round numbers, which cost the head almost nothing.
void setStamp(int64_t min, int64_t max, Column& column) {
  column.min = min;
  column.max = max;
  if (column.count >= 256) return;
  const auto ceiling = [](int64_t value) {
    const auto* power = std::ranges::upper_bound(kPowersOfTen, magnitude(asUnsigned(value)));
    return power >= &kPowersOfTen[kMaxDigits] ? INT64_MAX : asSigned(*power - 1);
  };
  column.min = min >= 0 ? 0 : -ceiling(min);
  column.max = max <= 0 ? 0 : ceiling(max);
}

}  // namespace

template <class ScanAll>
std::vector<EncodedBlock> BlockEncoder::encodeBest(std::string_view text,
                                                   const EncodeOptions& options, ScanAll scan_all) {
  constexpr std::array<Settings, 3> kSettings = {
      {{1, 1, 1, 3, 0}, {6, 6, 6, 3, 48}, {19, 19, 19, 15, 4}}};
  // Lower levels make a block about 5% larger in 15% less time, of which a small one takes little.
  constexpr Settings kForLargeBlocks = {3, 6, 1, 3, 48};
  constexpr size_t kLargeBlock = size_t{8} << 20;
  const bool large = options.effort == Effort::kDefault && text.size() >= kLargeBlock;
  settings_ = large ? kForLargeBlocks : kSettings[static_cast<size_t>(options.effort)];
  std::vector<EncodedBlock> blocks;
  if (text.empty()) return blocks;
  const Content content = contentOf(text);
  scan_options_ = {options.simd, false, options.keys};
  if (content != Content::kBinary) {
    scan_all(blocks);
    if (content == Content::kText && sizeOf(blocks) < text.size() / 8 + 512) return blocks;
  }
  // Templates do poorly here, or may. Plain Zstandard wins if it is clearly smaller.
  std::vector<EncodedBlock> verbatim;
  scan_options_.verbatim = true;
  scan_all(verbatim);
  const size_t size = sizeOf(verbatim);
  return blocks.empty() || size + size / 256 + 256 < sizeOf(blocks) ? std::move(verbatim)
                                                                    : std::move(blocks);
}

std::vector<EncodedBlock> BlockEncoder::encode(std::string_view text,
                                               const std::vector<Segment>& segments,
                                               const EncodeOptions& options) {
  return encodeBest(text, options, [&](std::vector<EncodedBlock>& blocks) {
    std::vector<Segment> left = segments;
    for (std::string_view rest = text; !rest.empty(); rest.remove_prefix(block_.text.size())) {
      left = scanner_.scan(rest, left, scan_options_);
      blocks.push_back(encodeScanned(block_.schema_source));
    }
  });
}

std::vector<EncodedBlock> BlockEncoder::encode(const GivenEvents& given,
                                               std::vector<GivenSource>& sources,
                                               const EncodeOptions& options) {
  const std::vector<GivenSource> at_start = sources;
  return encodeBest(given.text, options, [&](std::vector<EncodedBlock>& blocks) {
    sources = at_start;
    for (GivenEvents rest = given; !rest.events.empty();) {
      scanner_.scanGiven(rest, sources, scan_options_);
      blocks.push_back(encodeScanned(block_.schema_source));
    }
  });
}

EncodedBlock BlockEncoder::encodeForSearch(GivenEvents given, size_t sources, std::string schema) {
  settings_ = {kUnpacked, kUnpacked, kUnpacked, kUnpacked, 0};
  scan_options_ = {true, true, {}, false};
  std::vector<GivenSource> plain(sources);
  scanner_.scanGiven(given, plain, scan_options_);
  return encodeScanned(std::move(schema));
}

EncodedBlock BlockEncoder::encodeAttributes() {
  if (!attribute_encoder_) attribute_encoder_ = std::make_unique<BlockEncoder>();
  BlockEncoder& encoder = *attribute_encoder_;
  encoder.settings_ = settings_;
  GivenEvents records = block_.attributes.all();
  GivenSource source;
  const bool for_search = settings_.body_level == kUnpacked;
  encoder.scanner_.scanGiven(records, {&source, 1}, {scan_options_.simd, for_search, {}, false});
  Head head;
  return encoder.encodeRows(head);
}

/// Only a schema puts the "=" of a key=value pair into a word.
bool BlockEncoder::mayHaveTextFields() const {
  return block_.has_schema || std::ranges::any_of(block_.variants, [this](const Variant& variant) {
           if (variant.traits.record) return false;
           return !block_.texts.empty() ||
                  block_.skeleton_texts[variant.skeleton].find('=') != std::string_view::npos;
         });
}

/// Some logs need memory for values, and others for templates. Keeping both would take a third
/// more.
void BlockEncoder::shedUnusedMemory() {
  constexpr size_t kWorthShedding = size_t{3} << 20;
  const size_t values = block_.values.size();
  const size_t skeleton_bytes = block_.skeleton_texts.bytes();
  if (most_values_ > 3 * values / 2 + kWorthShedding / sizeof(uint64_t)) {
    block_.values.shrink();
    codes_ = {};
    numbers_ = {};
    packer_ = {};
    most_values_ = 0;
  }
  if (most_skeleton_bytes_ > 2 * skeleton_bytes + kWorthShedding) {
    block_.skeleton_texts.shrink();
    block_.slots.shrink();
    planner_ = {};
    spare_literals_ = {};
    most_skeleton_bytes_ = 0;
  }
  most_values_ = std::max(most_values_, values);
  most_skeleton_bytes_ = std::max(most_skeleton_bytes_, skeleton_bytes);
}

EncodedBlock BlockEncoder::encodeScanned(std::string schema) {
  shedUnusedMemory();
  Head head;
  head.schema = std::move(schema);
  if (block_.attributes.events.empty()) return encodeRows(head);
  const EncodedBlock attributes = encodeAttributes();
  head.attributes_head = view(attributes.head);
  head.attributes_body_size = attributes.body.size();
  EncodedBlock encoded = encodeRows(head);
  append(encoded.body, view(attributes.body));
  std::ranges::copy(attributes.key_prefixes, std::back_inserter(encoded.key_prefixes));
  return encoded;
}

EncodedBlock BlockEncoder::encodeRows(Head& head) {
  head.size = static_cast<uint32_t>(block_.text.size());
  head.hash = hash64(block_.text);
  head.source_count = static_cast<uint32_t>(block_.sources.size());
  head.runs = block_.runs;
  head.time_formats = block_.times.formats();
  std::swap(head.literals, spare_literals_);
  std::swap(head.words, spare_words_);
  head.literals.clear();
  head.words.clear();
  planner_.plan(block_, head);
  choosePredictions(head);
  numberWords(head);
  predictValues(head);

  packRowIds(head);
  head.time_adjustments =
      body_.add(view(block_.adjustments.bytes()), PartKind::kEntries, settings_.body_level);
  head.loose_times =
      body_.add(view(block_.loose_times.bytes()), PartKind::kEntries, settings_.body_level);
  for (size_t i = 0; i < head.columns.size(); ++i) {
    Column& column = head.columns[i];
    codes_.read(i, numbers_);
    if (column.type == SlotType::kText) {
      packText(numbers_, column);
    } else {
      packer_.pack(numbers_, settings_.body_level, column, body_, head.word_tables);
    }
  }

  EncodedBlock encoded;
  body_.finish(settings_.body_level, head, encoded.body);
  const size_t strings = head.literals.text().size() + head.words.text().size();
  if (settings_.sample_spacing != 0 && strings >= kStringsForFilter && !block_.has_schema) {
    head.word_filter = wordFilterOf(head);
    if (head.word_filter.size() > strings / 64) head.word_filter.clear();
  }
  const bool heavy = strings > 8 * encoded.body.size();
  writeHead(head, heavy ? settings_.heavy_head_level : settings_.head_level, encoded.head);
  std::swap(head.literals, spare_literals_);
  std::swap(head.words, spare_words_);
  encoded.sources = block_.sources;
  if (mayHaveTextFields()) block_.key_prefixes.addAny();
  encoded.key_prefixes = block_.key_prefixes.list();
  return encoded;
}

void BlockEncoder::choosePredictions(Head& head) {
  // Every column writes to this table, so that the loop need not branch on the column's type.
  const uint32_t unused_word = block_.words.size();
  word_ids_.assign(unused_word + size_t{1}, kNone);
  std::vector<uint8_t> holds_words;
  for (const Column& column : head.columns) holds_words.push_back(column.type == SlotType::kWord);
  sampler_.start(head, settings_.sample_spacing, numbers_);
  planner_.forEachValue(block_, [&](uint32_t column, uint64_t value) {
    const uint8_t word = holds_words[column];
    uint32_t& owner = word_ids_[word != 0 ? value : unused_word];
    if (owner == kNone) owner = column;
    sampler_.add(column, value + word);  // as in the head, no word is 0
  });
  for (uint32_t i = 0; i < head.columns.size(); ++i) {
    Column& column = head.columns[i];
    column.prediction = chooser_.choose(head, i, sampler_.sampleOf(i));
    if (column.stamped()) setStamp(sampler_.minOf(i), sampler_.maxOf(i), column);
  }
}

/// Orders the words by the column that saw them first. Like words then stand together, and most of
/// each column's table is a run of consecutive numbers.
void BlockEncoder::numberWords(Head& head) {
  const uint32_t count = block_.words.size();
  std::vector<uint32_t> next(head.columns.size() + 1);
  next[0] = 1;
  for (uint32_t word = 0; word < count; ++word) {
    if (word_ids_[word] != kNone) ++next[word_ids_[word] + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<uint32_t> order(next.back());
  for (uint32_t word = 0; word < count; ++word) {
    if (word_ids_[word] == kNone) continue;
    word_ids_[word] = next[word_ids_[word]]++;
    order[word_ids_[word]] = word;
  }
  head.words.push("");
  for (size_t id = 1; id < order.size(); ++id) head.words.push(block_.words[order[id]]);
}

void BlockEncoder::predictValues(const Head& head) {
  struct Lane {
    Predictor predictor;
    CodeStore::Lane codes;
    bool words = false;
  };
  std::vector<Lane> lanes(head.columns.size());
  codes_.start(head.columns);
  for (size_t i = 0; i < lanes.size(); ++i) {
    const Column& column = head.columns[i];
    lanes[i].predictor.start(head, column, [&](uint32_t other) -> const History& {
      return lanes[other].predictor.history();
    });
    lanes[i].codes = codes_.laneOf(i);
    lanes[i].words = column.type == SlotType::kWord;
  }
  planner_.forEachValue(block_, [&](uint32_t column, uint64_t value) {
    Lane& lane = lanes[column];
    const uint64_t word = word_ids_[lane.words ? value : 0];
    lane.codes.add(lane.predictor.encode(lane.words ? word : value));
  });
}

void BlockEncoder::packRowIds(Head& head) {
  // Plain ids suit a few templates that come in any order, and successors all else.
  head.row_id_coding = head.templates.size() < 2048 ? IdCoding::kPlain : IdCoding::kSuccessor;
  scratch_.clear();
  writeIds(block_.rows, head.row_id_coding, scratch_);
  head.row_ids = body_.add(view(scratch_), PartKind::kIndexes, settings_.body_level);
}

void BlockEncoder::packText(std::span<const uint64_t> codes, Column& column) {
  column.codec = Codec::kVarint;
  const auto text_of = [this](uint64_t code) { return block_.texts[unzigzag(code)]; };
  // Whole lines that follow each other need no copy.
  const char* const begin = text_of(codes.front()).data();
  const char* end = begin;
  const bool adjoin = std::ranges::all_of(codes, [&](uint64_t code) {
    const std::string_view line = text_of(code);
    if (line.data() != end || line.end() == block_.text.end() || *line.end() != '\n') return false;
    end = line.end() + 1;
    return true;
  });
  Bytes copy;
  for (const uint64_t code : adjoin ? codes.first(0) : codes) {
    append(copy, text_of(code));
    copy.push('\n');
  }
  column.codes = body_.add(adjoin ? std::string_view(begin, end) : view(copy), PartKind::kEntries,
                           settings_.text_level);
}

}  // namespace clp
