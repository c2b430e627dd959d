#include "encode/column_packer.h"

#include <numeric>

#include "format/frame.h"
#include "format/split_codec.h"

namespace clp {
namespace {

/// A shorter column is stored as varints, untried.
constexpr size_t kValuesForTrial = 128;

/// Divides the differences by their greatest common divisor, and returns it. Sizes in pages and
/// times finer than their clock have one.
uint64_t removeFactor(std::span<uint64_t> codes) {
  uint64_t factor = 0;
  for (const uint64_t code : codes) {
    const uint64_t size = magnitude(unzigzag(code));
    if (size == 0 || (factor != 0 && size % factor == 0)) continue;
    factor = std::gcd(factor, size);
    if (factor == 1) return 1;
  }
  if (codes.size() < 8 || asSigned(factor) <= 0) return 1;
  for (uint64_t& code : codes) {
    code = zigzag(asUnsigned(asSigned(unzigzag(code)) / asSigned(factor)));
  }
  return factor;
}

void writeVarints(std::span<const uint64_t> codes, Bytes& out) {
  constexpr size_t kStep = 4096;
  for (size_t done = 0; done < codes.size(); done += kStep) {
    char* at = out.room(kStep * kMaxVarintBytes);
    for (const uint64_t code : codes.subspan(done, std::min(kStep, codes.size() - done))) {
      at = putVarint(at, code);
    }
    out.commit(at);
  }
}

}  // namespace

/// Tries both codecs on a few stretches of the codes, with Zstandard's fastest level.
ColumnPacker::Estimate ColumnPacker::estimate(std::span<const uint64_t> codes) {
  constexpr size_t kStretches = 3;
  const size_t total = codes.size();
  if (const size_t size = 512 + total / 128; size * kStretches < total) {
    sample_.clear();
    for (size_t i = 0; i < kStretches; ++i) {
      sample_.append(&codes[(total - size) * (2 * i + 1) / (2 * kStretches)], size);
    }
    codes = sample_;
  }
  const auto packed_size = [this] {
    packed_.clear();
    packFrame(view(bytes_), 1, packed_);
    bytes_.clear();
    return packed_.size();
  };
  bytes_.clear();
  writeVarints(codes, bytes_);
  const size_t varints = packed_size();
  extra_bits_.clear();
  writeSplit(codes, bytes_, extra_bits_);
  // Varints gain more than tokens do from the whole column and a higher level.
  const size_t to_beat = varints - varints / 16;
  const size_t split =
      extra_bits_.size() < to_beat ? extra_bits_.size() + packed_size() + 2 : SIZE_MAX;
  return split < to_beat ? Estimate{Codec::kSplit, split * 8 * total / codes.size()}
                         : Estimate{Codec::kVarint, varints * 8 * total / codes.size()};
}

/// Fills `indexes_`: 0 for code 0, 1 for a code's first appearance, else its place in `entries_`
/// plus 1. Entry 0 is code 0. Gives up past `max_entries`.
bool ColumnPacker::index(std::span<const uint64_t> codes, size_t max_entries) {
  entries_.clear();
  entries_.intern(0);
  indexes_.resize(codes.size());
  uint64_t* out = indexes_.data();
  for (const uint64_t code : codes) {
    const uint32_t known = entries_.size();
    const uint32_t entry = code == 0 ? 0 : entries_.intern(code);
    if (entry > max_entries) return false;
    *out++ = entry == 0 ? 0 : entry == known ? 1 : entry + 1;
  }
  return true;
}

/// The same for words, whose codes are small enough to be places in an array.
void ColumnPacker::indexWords(std::span<const uint64_t> codes, uint64_t all_bits,
                              PodVector<uint32_t>& table) {
  if (word_indexes_.size() <= all_bits) word_indexes_.resize(2 * all_bits, 0);
  uint32_t* const known = word_indexes_.data();
  indexes_.resize(codes.size());
  uint64_t* out = indexes_.data();
  const size_t first = table.size();
  for (const uint64_t code : codes) {
    *out++ = known[code];
    if ((known[code] | static_cast<uint32_t>(code == 0)) != 0) continue;
    out[-1] = 1;
    table.push(static_cast<uint32_t>(unzigzag(code - 1)));
    known[code] = static_cast<uint32_t>(table.size() - first + 1);
  }
  for (const uint32_t word : std::span(table).subspan(first)) known[zigzag(word) + 1] = 0;
}

void ColumnPacker::pack(std::span<uint64_t> codes, int level, Column& column, BodyWriter& body,
                        PodVector<uint32_t>& word_tables) {
  const bool words = column.type == SlotType::kWord;
  column.indexed = words;
  uint64_t all_bits = 0;
  for (const uint64_t code : codes) all_bits |= code;
  if (all_bits == 0) return;
  if (!column.prediction.hit_or_value) column.factor = removeFactor(codes);

  Estimate chosen{Codec::kVarint, 0};
  if (words) {
    column.first_entry = static_cast<uint32_t>(word_tables.size());
    indexWords(codes, all_bits, word_tables);
    column.entry_count = static_cast<uint32_t>(word_tables.size() - column.first_entry);
    if (column.entry_count >= 127) chosen = estimate(indexes_);
  } else if (all_bits >= 128 && codes.size() >= kValuesForTrial) {
    chosen = estimate(codes);
    if (all_bits >= 256 && chosen.bits > 2 * codes.size() && index(codes, codes.size() / 8)) {
      Estimate indexed = estimate(indexes_);
      for (uint32_t i = 1; i < entries_.size(); ++i) {
        indexed.bits += bitWidth(zigzag(entries_[i] - entries_[i - 1])) + 3;
      }
      column.indexed = indexed.bits + 32 < chosen.bits;
      if (column.indexed) {
        chosen = indexed;
        column.entry_count = entries_.size() - 1;
      }
    }
  }
  if (column.indexed) codes = indexes_;

  column.codec = chosen.codec;
  bytes_.clear();
  extra_bits_.clear();
  PartKind kind = column.indexed ? PartKind::kIndexes : PartKind::kVarints;
  if (column.codec == Codec::kSplit) {
    writeSplit(codes, bytes_, extra_bits_);
    kind = PartKind::kTokens;
  } else {
    writeVarints(codes, bytes_);
  }
  column.codes = body.add(view(bytes_), kind, level);
  column.extra_bits = body.add(view(extra_bits_), PartKind::kNoise, level);

  if (words) return;
  bytes_.clear();
  for (uint32_t i = 1; i <= column.entry_count; ++i)
    putVarint(bytes_, zigzag(entries_[i] - entries_[i - 1]));
  column.entries = body.add(view(bytes_), PartKind::kEntries, level);
}

}  // namespace clp
