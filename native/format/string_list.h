#pragma once

#include <cstdint>
#include <string_view>

#include "format/bytes.h"

namespace clp {

/// Strings without newlines, laid end to end with a newline after each.
class StringList {
 public:
  StringList() { starts_.push(0); }

  uint32_t size() const { return static_cast<uint32_t>(starts_.size() - 1); }
  std::string_view operator[](size_t index) const {
    return {text_.data() + starts_[index], starts_[index + 1] - starts_[index] - 1};
  }
  /// All the strings and their newlines.
  std::string_view text() const { return view(text_); }
  /// The string that holds byte `offset` of `text()`.
  uint32_t indexAt(size_t offset) const;

  void clear() {
    text_.clear();
    starts_.resize(1);
  }
  void push(std::string_view string);
  void assign(Bytes text, uint64_t max_count);

 private:
  Bytes text_;
  PodVector<uint32_t> starts_;
};

}  // namespace clp
