#include "format/string_list.h"

#include <algorithm>

#include "format/find_bytes.h"

namespace clp {

uint32_t StringList::indexAt(size_t offset) const {
  const uint32_t* next = std::upper_bound(starts_.begin(), starts_.end(), offset);
  return static_cast<uint32_t>(next - starts_.begin() - 1);
}

void StringList::push(std::string_view string) {
  append(text_, string);
  text_.push('\n');
  starts_.push(static_cast<uint32_t>(text_.size()));
}

void StringList::assign(Bytes text, uint64_t max_count) {
  text_ = std::move(text);
  starts_.resize(1);
  if (!text_.empty() && text_.back() != '\n') throwDamaged("a string has no end");
  std::memset(text_.end(), 0, kPadding);
  for (size_t at = 0; at < text_.size(); at += 64) {
    uint64_t newlines = findBytes(text_.data() + at, '\n');
    uint32_t* out = starts_.room(64);
    // Most stretches have no more than two, and those take no branch.
    for (int i = 0; i < 2; ++i, newlines &= newlines - 1) {
      *out = static_cast<uint32_t>(at + 1 + lowestBit(newlines | uint64_t{1} << 63));
      out += newlines != 0 ? 1 : 0;
    }
    for (; newlines != 0; newlines &= newlines - 1)
      *out++ = static_cast<uint32_t>(at + 1 + lowestBit(newlines));
    starts_.commit(out);
    if (size() > max_count) throwOverLimit("the number of strings", size(), max_count);
  }
}

}  // namespace clp
