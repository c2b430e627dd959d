#include "parse/json_paths.h"

#include <algorithm>

#include "parse/json_values.h"

namespace clp {
namespace {

/// Adds the parts that lie just after a star, which may match no level at all.
uint64_t passStars(const JsonPath& path, uint64_t parts) {
  for (size_t i = 0; i < path.size(); ++i) {
    if (!path[i]) parts |= (parts & (uint64_t{1} << i)) << 1;
  }
  return parts;
}

/// What becomes of `parts` across one key, which is read as one level or split at any of its dots.
uint64_t advance(const JsonPath& path, uint64_t parts, std::string_view key) {
  constexpr size_t kMaxDots = 15;
  // The states that are reached just after each dot.
  std::array<uint64_t, kMaxDots + 2> reached{parts};
  uint64_t result = 0;
  for (size_t level = 0;; ++level) {
    const size_t dot = level < kMaxDots ? key.find('.') : std::string_view::npos;
    for (uint64_t left = passStars(path, reached[level]); left != 0; left &= left - 1) {
      const unsigned i = lowestBit(left);
      if (i == path.size()) break;
      const std::optional<std::string>& part = path[i];
      if (!part) {
        (dot == std::string_view::npos ? result : reached[level + 1]) |= uint64_t{1} << i;
      } else if (key == *part) {
        result |= uint64_t{2} << i;
      } else if (key.starts_with(*part) && key[part->size()] == '.') {
        const size_t after = level + 1 + static_cast<size_t>(std::ranges::count(*part, '.'));
        reached[std::min(after, kMaxDots + 1)] |= uint64_t{2} << i;
      }
    }
    if (dot == std::string_view::npos) return result == 0 ? 0 : passStars(path, result);
    key.remove_prefix(dot + 1);
  }
}

}  // namespace

const std::vector<FoundValue>* PathFinder::find(std::string_view text, JsonText kind,
                                                size_t last_key) {
  last_key_ = text.data() + std::min(last_key, text.size());
  in_template_ = kind != JsonText::kReal;
  met_slot_in_key_ = done_ = false;
  found_.clear();
  progress_.clear();
  levels_.assign(1, 0);
  for (uint32_t path = 0; path < paths_.size(); ++path) progress_.push_back({path, 1});
  return scanRecord(text, kind, *this) || done_ ? &found_ : nullptr;
}

bool PathFinder::key(std::string_view key) {
  if (key.data() > last_key_) {
    done_ = std::ranges::none_of(progress_, [this](Progress one) { return complete(one); });
    if (done_) return false;
  }
  met_slot_in_key_ |= in_template_ && key.find(kSlotByte) != std::string_view::npos;
  key = unescapeJson(key, unescaped_);
  const size_t end = progress_.size();
  for (size_t i = levels_.back(); i < end; ++i) {
    const auto [id, parts] = progress_[i];
    const JsonPath& path = paths_[id];
    // Most often one part is next, and the key is plainly another.
    if (const unsigned next = lowestBit(parts); std::has_single_bit(parts)) {
      if (next == path.size()) continue;
      if (const std::optional<std::string>& part = path[next]; part && !key.starts_with(*part))
        continue;
    }
    if (const uint64_t after = advance(path, parts, key); after != 0)
      progress_.push_back({id, after});
  }
  if (progress_.size() == end) return false;
  levels_.push_back(end);
  return true;
}

void PathFinder::endKey() {
  progress_.resize(levels_.back());
  levels_.pop_back();
}

void PathFinder::value(JsonKind kind, std::string_view text, bool in_array) {
  for (const Progress one : std::span(progress_).subspan(levels_.back())) {
    if (complete(one)) found_.push_back({one.path, kind, in_array, text});
  }
}

}  // namespace clp
