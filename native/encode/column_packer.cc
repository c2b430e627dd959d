#include "encode/column_packer.h"

#include "encode/common_factor.h"
#include "format/frame.h"
#include "format/split_codec.h"

namespace clp {
namespace {

/// A shorter column is stored as varints, untried.
constexpr size_t kValuesForTrial = 128;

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
    table_.indexWords(codes, all_bits, word_tables);
    column.entry_count = static_cast<uint32_t>(word_tables.size() - column.first_entry);
    if (column.entry_count >= 127) chosen = estimate(table_.indexes());
  } else if (all_bits >= 128 && codes.size() >= kValuesForTrial) {
    chosen = estimate(codes);
    if (all_bits >= 256 && chosen.bits > 2 * codes.size() &&
        table_.indexNumbers(codes, codes.size() / 8)) {
      Estimate indexed = estimate(table_.indexes());
      for (uint32_t i = 1; i <= table_.entryCount(); ++i) {
        indexed.bits += bitWidth(table_.stepTo(i)) + 3;
      }
      column.indexed = indexed.bits + 32 < chosen.bits;
      if (column.indexed) {
        chosen = indexed;
        column.entry_count = table_.entryCount();
      }
    }
  }
  const std::span<const uint64_t> stored = column.indexed ? table_.indexes() : codes;

  column.codec = chosen.codec;
  bytes_.clear();
  extra_bits_.clear();
  PartKind kind = column.indexed ? PartKind::kIndexes : PartKind::kVarints;
  if (column.codec == Codec::kSplit) {
    writeSplit(stored, bytes_, extra_bits_);
    kind = PartKind::kTokens;
  } else {
    writeVarints(stored, bytes_);
  }
  column.codes = body.add(view(bytes_), kind, level);
  column.extra_bits = body.add(view(extra_bits_), PartKind::kNoise, level);

  if (words) return;
  bytes_.clear();
  for (uint32_t i = 1; i <= column.entry_count; ++i) putVarint(bytes_, table_.stepTo(i));
  column.entries = body.add(view(bytes_), PartKind::kEntries, level);
}

}  // namespace clp
