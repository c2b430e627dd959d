#include "decode/code_reader.h"

#include <algorithm>

namespace clp {

void CodeReader::start(Block& block, const Column& column) {
  column_ = &column;
  left_ = column.count;
  text_ = block.read(column.codes);
  varints_ = ByteReader(text_);
  split_ = SplitReader(text_, block.read(column.extra_bits));
  if (!column.indexed) return;
  if (column.entry_count > column.count) throwDamaged("a table is longer than its column");
  entries_.reserve(column.entry_count + size_t{1});
  entries_.push_back(0);
  if (column.type == SlotType::kWord) {
    for (const uint32_t word : block.head().wordsOf(column)) entries_.push_back(zigzag(word) + 1);
    return;
  }
  ByteReader in(block.read(column.entries));
  while (entries_.size() <= column.entry_count) {
    entries_.push_back(entries_.back() + unzigzag(in.varint()));
  }
}

size_t CodeReader::read(std::span<uint64_t> codes) {
  if (left_ == 0) throwDamaged("the rows need more values than a column has");
  codes = codes.first(std::min<size_t>(codes.size(), left_));
  left_ -= static_cast<uint32_t>(codes.size());
  if (column_->type == SlotType::kText) {
    readText(codes);
    return codes.size();
  }
  switch (column_->codec) {
    case Codec::kZeros:
      std::ranges::fill(codes, 0);
      return codes.size();
    case Codec::kVarint:
      varints_.varints(codes);
      break;
    case Codec::kSplit:
      split_.read(codes);
      break;
  }
  if (column_->indexed) lookUp(codes);
  if (const uint64_t factor = column_->factor; factor != 1) {
    for (uint64_t& code : codes) code = zigzag(unzigzag(code) * factor);
  }
  return codes.size();
}

void CodeReader::readText(std::span<uint64_t> codes) {
  for (uint64_t& code : codes) {
    const size_t end = text_.find('\n', text_read_);
    if (end == std::string_view::npos) throwDamaged("a column ends early");
    code = zigzag(uint64_t{text_read_} << 32 | (end - text_read_));
    text_read_ = end + 1;
  }
}

void CodeReader::lookUp(std::span<uint64_t> indexes) {
  const uint64_t* entries = entries_.data();
  const size_t size = entries_.size();
  uint64_t seen = entries_seen_;
  for (uint64_t& index : indexes) {
    const uint64_t fresh = index == 1 ? 1 : 0;
    seen += fresh;
    const uint64_t entry = (index - (index != 0 ? 1 : 0)) | (seen & (0 - fresh));
    if (entry >= size) throwDamaged("an index is outside its table");
    index = entries[entry];
  }
  entries_seen_ = seen;
}

}  // namespace clp
