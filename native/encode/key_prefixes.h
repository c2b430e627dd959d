// Collects how the top-level keys of a block's records begin. The index keeps the list, so that a
// KQL query passes over a block of other kinds of logs without reading any of it.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "parse/intern_table.h"
#include "parse/json_scanner.h"

namespace clp {

class KeyPrefixes : public JsonVisitor {
 public:
  void clear() {
    prefixes_.clear();
    any_ = false;
  }

  /// `record` must be followed by `kPadding` readable bytes.
  void add(std::string_view record) {
    if (prefixes_.size() <= kMaxPrefixes) scanRecord(record, JsonText::kReal, *this);
  }

  /// For text that may have fields.
  void addAny() { any_ = true; }

  /// Every top-level key, with a dot after it, starts with one of these. They are printable ASCII,
  /// and only their last character can be a dot.
  std::vector<std::string> list() const {
    if (any_ || prefixes_.size() > kMaxPrefixes) return {""};
    std::vector<std::string> all;
    for (uint32_t id = 0; id < prefixes_.size(); ++id) all.emplace_back(prefixes_[id]);
    return all;
  }

  /// Takes a top-level key. It is for the scanner too.
  bool key(std::string_view key) {
    const auto plain = [](char c) { return c >= ' ' && c <= '~' && c != '.' && c != '\\'; };
    if (prefixes_.size() > kMaxPrefixes) return false;
    const std::string_view start = key.substr(0, kMaxSize);
    const auto size = static_cast<size_t>(std::ranges::find_if_not(start, plain) - start.begin());
    std::array<char, kMaxSize + kPadding> prefix{};
    prefix[start.copy(prefix.data(), size)] = '.';
    prefixes_.intern({prefix.data(), size + (size == key.size() || key[size] == '.' ? 1 : 0)});
    return false;
  }

 private:
  static constexpr size_t kMaxPrefixes = 200;
  static constexpr size_t kMaxSize = 12;

  StringTable prefixes_;
  bool any_ = false;
};

}  // namespace clp
