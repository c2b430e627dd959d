// The head of a block: everything that search needs to decide whether to read the body.
// docs/format.md gives the bytes. The numbers in these enums are stored, and never change.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "format/bytes.h"
#include "format/id_sequence.h"
#include "format/string_list.h"
#include "format/time_format.h"

namespace clp {

inline constexpr uint32_t kNone = UINT32_MAX;

/// How a column's values print. `Column::shape` is the parameter.
enum class SlotType : uint8_t {
  kInteger = 0,  ///< shape: the least number of digits
  kDecimal = 1,  ///< shape: digits after the point
  kHex = 2,      ///< shape: the least number of digits
  kTime = 3,     ///< shape: an index into `Head::time_formats`
  kWord = 4,     ///< the value is an index into `Head::words`
  kText = 5,     ///< any bytes but a newline, stored as they are
};

/// What people are shown for each `SlotType`.
inline constexpr std::array<std::string_view, 6> kSlotTypeNames = {"int",  "decimal", "hex",
                                                                   "time", "word",    "text"};

/// The first term of a prediction.
enum class Memory : uint8_t {
  kNothing = 0,
  kLast = 1,   ///< this column's last value
  kKeyed = 2,  ///< this column's last value when `key_column` last held what it holds now
};

/// The second term of a prediction.
enum class Addend : uint8_t {
  kNothing = 0,
  kValue = 1,   ///< the last value of `addend_column`
  kChange = 2,  ///< the difference between its last two values
};

/// How each value of a column is guessed from those before it, in row order.
struct Prediction {
  Memory memory = Memory::kNothing;
  Addend addend = Addend::kNothing;
  /// A code says "as guessed" or gives the value. Otherwise it gives the difference from the guess.
  bool hit_or_value = false;
  uint32_t key_column = kNone;
  uint32_t addend_column = kNone;
};

/// How a column's codes become bytes.
enum class Codec : uint8_t { kZeros = 0, kVarint = 1, kSplit = 2 };

/// A stretch of one frame of the body.
struct Part {
  uint32_t frame = 0;
  uint32_t offset = 0;
  uint32_t size = 0;
};

struct Column {
  SlotType type = SlotType::kInteger;
  uint8_t shape = 0;
  Prediction prediction;
  Codec codec = Codec::kZeros;
  /// The codes are replaced by indexes into a table of the distinct ones.
  bool indexed = false;
  /// Every difference from a guess is a multiple of this, and is stored divided by it.
  uint64_t factor = 1;
  /// The stamp of an integer, decimal or hex column: no value lies outside it, taken as signed.
  int64_t min = 0;
  int64_t max = 0;
  Part codes;
  Part extra_bits;
  /// The table: in the body for numbers, and a range of `Head::word_tables` for words.
  Part entries;
  uint32_t first_entry = 0;
  uint32_t entry_count = 0;
  /// Not stored: it follows from the templates.
  uint32_t count = 0;

  bool stamped() const { return type <= SlotType::kHex; }
};

enum class Level : uint8_t { kUnknown = 0, kTrace, kDebug, kInfo, kWarn, kError, kFatal };

/// What a template says of its rows, beside their text.
struct RowTraits {
  Level level : 3 = Level::kUnknown;
  bool starts_event : 1 = false;
  /// It starts an event that has a time.
  bool timed : 1 = false;
  bool ends_line : 1 = false;
  /// It starts an event that is a JSON record. Except in a text column, the values of its slots
  /// have no quotes or backslashes, and outside strings they are bare scalars.
  bool record : 1 = false;
  /// The row is all of that record, and has no text column and no slot or escape in a key.
  bool plain_keys : 1 = false;
  /// The next row is more of the same line.
  bool line_goes_on : 1 = false;

  uint8_t unused : 7 = 0;

  /// The compilers of little-endian CPUs lay the fields out from the lowest bit up.
  uint16_t bits() const { return std::bit_cast<uint16_t>(*this); }
  static RowTraits fromBits(uint64_t bits) {
    if (bits >= 512 || (bits & 7) > static_cast<unsigned>(Level::kFatal))
      throwNewerFormat("kind of row", bits);
    return std::bit_cast<RowTraits>(static_cast<uint16_t>(bits));
  }
};

/// A literal, and the slot that follows it. The last node of a template has no column.
struct Node {
  uint32_t literal;
  uint32_t column;
};

struct Template {
  /// A range of `Head::template_nodes`.
  uint32_t first_node = 0;
  uint32_t node_count = 0;
  uint32_t rows = 0;
  /// The event's time starts from the value of this slot times 10^`time_scale`, in nanoseconds.
  /// With `kNone` it is the next of `Head::loose_times`.
  uint32_t time_slot = kNone;
  uint8_t time_scale = 0;
  RowTraits traits;
};

/// Consecutive rows of one source. Sources are numbered within the block.
struct Run {
  uint32_t source;
  uint32_t rows;
};

struct Frame {
  uint32_t size = 0;
  uint32_t stored_size = 0;
  uint32_t checksum = 0;
  /// Not stored: where it starts in the body.
  uint64_t offset = 0;
};

enum class Section : uint8_t {
  kSummary = 0,
  kColumns = 1,
  kNodes = 2,
  kTemplates = 3,
  kTemplateNodes = 4,
  kLiterals = 5,
  kWordTables = 6,
  kWords = 7,
  kSchema = 8,
  kAttributes = 9,
  kWordFilter = 10,
};
inline constexpr size_t kSectionCount = 11;

/// The row of an event that has none, in a block of attributes.
inline constexpr std::string_view kNoAttributes = "{}";

struct Head {
  /// The size and `hash64` of the original bytes.
  uint32_t size = 0;
  uint64_t hash = 0;
  uint32_t rows = 0;
  uint32_t source_count = 0;
  // These two are known before `templates` are read.
  uint32_t template_count = 0;
  /// Some template has `line_goes_on`.
  bool lines_go_on = false;
  std::vector<Run> runs;
  std::vector<Frame> frames;
  /// The template of each row.
  Part row_ids;
  IdCoding row_id_coding = IdCoding::kPlain;
  /// What to add to the times that slots give, and the other times (format/time_adjustments.h).
  Part time_adjustments;
  Part loose_times;
  std::vector<TimeFormat> time_formats;
  std::vector<Column> columns;
  std::vector<Node> nodes;
  std::vector<Template> templates;
  PodVector<uint32_t> template_nodes;
  StringList literals;
  /// Word 0 is empty, and is never a value.
  StringList words;
  PodVector<uint32_t> word_tables;
  /// The schema file that names the fields of its text events, or nothing.
  std::string schema;
  /// If any event has attributes, a second block has a record for each event. This is its stored
  /// head. Its body follows the frames.
  std::string attributes_head;
  uint64_t attributes_body_size = 0;
  /// See format/word_filter.h. It may be empty.
  std::string word_filter;
  /// The stored size of each section, once the head has been read.
  std::array<uint32_t, kSectionCount> section_sizes{};

  std::span<const uint32_t> nodesOf(const Template& of) const {
    return {template_nodes.data() + of.first_node, of.node_count};
  }
  std::span<const uint32_t> wordsOf(const Column& of) const {
    return {word_tables.data() + of.first_entry, of.entry_count};
  }
  /// Digits after the point in a column's values, by which predictions across columns are scaled.
  unsigned fractionOf(const Column& of) const {
    if (of.type == SlotType::kTime) return time_formats[of.shape].digits;
    return of.type == SlotType::kDecimal ? of.shape : 0;
  }
  uint64_t framesSize() const {
    return frames.empty() ? 0 : frames.back().offset + frames.back().stored_size;
  }
};

/// Appends the stored head. Literals, columns, nodes and words must be numbered in the order of
/// their first use, as docs/format.md says.
void writeHead(const Head& head, int level, Bytes& out);

/// Parses a stored head, and checks that every reference in it is in range.
Head readHead(std::string_view stored);

/// The same in steps, for a search that may not need the later ones.
enum class HeadStep : uint8_t {
  /// With the word filter.
  kSummary,
  /// All else but the templates.
  kNodes,
  kTemplates,
};
void readHeadStep(std::string_view stored, HeadStep step, Head& head);
/// The last step, which sets the columns' counts.
void countValues(Head& head);

}  // namespace clp
