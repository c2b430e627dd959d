#include "format/string_list.h"

#include <algorithm>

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
  const std::string_view all = view(text_);
  for (size_t at = 0; at < all.size();) {
    at = all.find('\n', at);
    if (at == std::string_view::npos) throwDamaged("a string has no end");
    if (size() == max_count) throwOverLimit("the number of strings", max_count + 1, max_count);
    starts_.push(static_cast<uint32_t>(++at));
  }
}

}  // namespace clp
