#include "encode/string_lifter.h"

#include <algorithm>

namespace clp {
namespace {

/// Fewer strings are cheaper as part of the template, where they go with its other strings for
/// free.
constexpr uint32_t kStringsToLift = 8;
/// In the objects of an array, a string often names the values beside it, and then keys their
/// columns (encode/column_keys.cc).
constexpr uint32_t kNamesToLift = 512;
/// A longer string is rather a message or a document, which its template predicts.
constexpr size_t kMaxLiftedSize = 200;
constexpr size_t kMaxLiftedInRow = 4096;
/// A longer record is mostly one of a kind, so that studying it gains nothing.
constexpr size_t kMaxStudiedSize = size_t{16} << 10;
constexpr size_t kCacheBytes = size_t{4} << 20;

}  // namespace

void appendSkeletonText(std::string_view skeleton, Bytes& text, std::vector<SlotKind>& kinds) {
  for (;;) {
    const Piece piece = takePiece(skeleton);
    append(text, piece.literal);
    if (piece.kind.isEnd()) return;
    text.push(kSlotByte);
    kinds.push_back(piece.kind);
  }
}

void StringLifter::reset() {
  originals_.clear();
  results_.clear();
  counted_paths_.clear();
  counts_.clear();
  counted_strings_.clear();
}

uint32_t StringLifter::lift(std::string_view skeleton, const Schema* schema,
                            PodVector<uint64_t>& values, size_t first_value) {
  if (schema == nullptr && skeleton.size() > kMaxStudiedSize) return skeletons_.intern(skeleton);
  if (results_.empty() || originals_.bytes() > kCacheBytes) {
    originals_.clear();
    results_.clear();
    lifted_.clear();
  }
  const uint32_t id = originals_.intern(skeleton);
  if (id == results_.size()) results_.push_back(study(skeleton, schema));
  const Result result = results_[id];
  size_t end = values.size() - first_value;
  values.commit(values.room(result.word_count) + result.word_count);
  uint64_t* row = values.data() + first_value;
  for (uint32_t left = result.word_count; left > 0; --left) {
    const auto [after, word] = lifted_[result.first_word + left - 1];
    for (; end > after; --end) row[end - 1 + left] = row[end - 1];
    row[after + left - 1] = word;
  }
  return result.skeleton;
}

StringLifter::Result StringLifter::study(std::string_view skeleton, const Schema* schema) {
  text_.clear();
  kinds_.clear();
  strings_.clear();
  paths_.assign(1, 0);
  open_arrays_ = 0;
  appendSkeletonText(skeleton, text_, kinds_);
  if (schema != nullptr) chooseBySchema(*schema);
  if ((schema == nullptr && !scanRecord(view(text_), JsonText::kTemplate, *this)) ||
      strings_.empty())
    return {0, 0, skeletons_.intern(skeleton)};

  const auto first_word = static_cast<uint32_t>(lifted_.size());
  char* out = skeleton_.room(skeleton.size() + strings_.size() * sizeof(uint32_t));
  const char* at = text_.data();
  uint32_t slot = 0;
  const auto put_up_to = [&](const char* end, SlotKind kind) {
    for (const char* mark = std::find(at, end, kSlotByte); mark != end;
         mark = std::find(at, end, kSlotByte)) {
      out = putPiece(out, at, static_cast<size_t>(mark - at), kinds_[slot++]);
      at = mark + 1;
    }
    out = putPiece(out, at, static_cast<size_t>(end - at), kind);
  };
  for (const std::string_view string : strings_) {
    put_up_to(string.data(), {SlotType::kWord, 0});
    lifted_.push_back({slot, words_.intern(string)});
    at = string.data() + string.size();
  }
  put_up_to(text_.end(), SlotKind::end());
  return {first_word, static_cast<uint32_t>(strings_.size()),
          skeletons_.intern({skeleton_.data(), out})};
}

/// The rules run once for each skeleton, with one digit for each slot. That may miss a variable,
/// which costs only size: a search finds fields in the real text. The numbers in a variable keep
/// their slots.
void StringLifter::chooseBySchema(const Schema& schema) {
  sample_ = view(text_);
  std::ranges::replace(sample_, kSlotByte, '0');
  variables_.clear();
  schema.find(sample_, Schema::Purpose::kVariables, variables_);
  for (const Variable& variable : variables_) {
    for (std::string_view rest = variable.span.of(view(text_)); !rest.empty();) {
      const std::string_view piece = rest.substr(0, rest.find(kSlotByte));
      rest.remove_prefix(std::min(piece.size() + 1, rest.size()));
      const bool lettered = std::ranges::any_of(
          piece, [](char c) { return isLetter(c) || static_cast<uint8_t>(c) >= 0x80; });
      if (lettered && strings_.size() < kMaxLiftedInRow) strings_.push_back(piece);
    }
  }
}

bool StringLifter::key(std::string_view key) {
  paths_.push_back(combineHashes(paths_.back(), hashPadded(key)));
  return true;
}

void StringLifter::value(JsonKind kind, std::string_view text, bool in_array) {
  if (kind == JsonKind::kArray) --open_arrays_;
  // The values of a record's slots may not have escapes.
  if (kind != JsonKind::kString || text.empty() || text.size() > kMaxLiftedSize ||
      text.find(kSlotByte) != std::string_view::npos || text.find('\\') != std::string_view::npos) {
    return;
  }
  const uint32_t path = counted_paths_.intern(paths_.back());
  if (path == counts_.size()) counts_.push_back(0);
  if (counts_[path] < (open_arrays_ > 0 && !in_array ? kNamesToLift : kStringsToLift)) {
    const uint32_t known = counted_strings_.size();
    counts_[path] +=
        counted_strings_.intern(combineHashes(path, hashPadded(text))) == known ? 1 : 0;
  } else if (strings_.size() < kMaxLiftedInRow) {
    strings_.push_back(text);
  }
}

}  // namespace clp
