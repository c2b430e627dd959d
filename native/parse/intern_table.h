// Hash tables that number keys in the order of their first appearance.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "format/bytes.h"

namespace clp {

inline uint64_t mixBits(uint64_t value) {
  value *= 0x9e3779b97f4a7c15;
  return value ^ (value >> 32);
}

inline uint64_t combineHashes(uint64_t a, uint64_t b) { return mixBits(mixBits(a) + b); }

/// Both halves of a product, in one.
inline uint64_t foldProduct(uint64_t a, uint64_t b) {
  __extension__ const auto product = static_cast<unsigned __int128>(a) * b;
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

/// A quick hash, for tables only. `bytes` must be followed by 32 readable bytes.
inline uint64_t hashPadded(std::string_view bytes) {
  constexpr uint64_t kSalt = 0xa3b195354a39b70d;
  const char* at = bytes.data();
  size_t left = bytes.size();
  uint64_t a = left ^ 0x9e3779b97f4a7c15;
  uint64_t b = 0x2545f4914f6cdd1d;
  const auto step = [](const char* from, uint64_t state) {
    return foldProduct(load<uint64_t>(from) ^ kSalt, load<uint64_t>(from + 8) ^ state);
  };
  for (; left >= 32; left -= 32, at += 32) {
    a = step(at, a);
    b = step(at + 16, b);
  }
  // The rest takes no branch, since its size is hard to foresee.
  static constexpr std::array<uint64_t, 8> kMasks = {UINT64_MAX, UINT64_MAX, UINT64_MAX,
                                                     UINT64_MAX};
  const char* mask = reinterpret_cast<const char*>(kMasks.data()) + 32 - left;
  const auto word = [&](size_t offset) {
    return load<uint64_t>(at + offset) & load<uint64_t>(mask + offset);
  };
  return mixBits(foldProduct(word(0) ^ kSalt, word(8) ^ a) +
                 foldProduct(word(16) ^ kSalt, word(24) ^ b));
}

/// Both must be followed by 8 readable bytes. For short strings it is far quicker than `memcmp`.
inline bool equalPadded(std::string_view a, std::string_view b) {
  constexpr size_t kShort = 32;
  if (a.size() != b.size()) return false;
  if (a.size() > kShort) return a == b;
  uint64_t different = 0;
  size_t at = 0;
  for (; at + 8 <= a.size(); at += 8) different |= load<uint64_t>(&a[at]) ^ load<uint64_t>(&b[at]);
  const uint64_t mask = (uint64_t{1} << (8 * (a.size() - at))) - 1;
  return (different | ((load<uint64_t>(a.data() + at) ^ load<uint64_t>(b.data() + at)) & mask)) ==
         0;
}

/// The open-addressed index under both tables.
class IdIndex {
 public:
  IdIndex() { clear(); }

  uint32_t size() const { return size_; }

  void clear() {
    slots_.assign(64, Slot{});
    size_ = 0;
  }

  /// Returns the id for which `matches` holds, or gives out the next one.
  template <class Matches>
  uint32_t findOrAdd(uint64_t full_hash, Matches matches) {
    const auto hash = static_cast<uint32_t>(full_hash);
    const size_t mask = slots_.size() - 1;
    size_t at = hash & mask;
    for (; slots_[at].successor != 0; at = (at + 1) & mask) {
      const Slot slot = slots_[at];
      if (slot.hash == hash && matches(slot.successor - 1)) return slot.successor - 1;
    }
    slots_[at] = {hash, ++size_};
    if (size_ * size_t{3} > slots_.size()) grow();
    return size_ - 1;
  }

 private:
  struct Slot {
    uint32_t hash = 0;
    /// The id plus 1, or 0 in a free slot.
    uint32_t successor = 0;
  };

  void grow() {
    std::swap(slots_, old_slots_);
    slots_.assign(old_slots_.size() * 2, Slot{});
    const size_t mask = slots_.size() - 1;
    for (const Slot slot : old_slots_) {
      if (slot.successor == 0) continue;
      size_t at = slot.hash & mask;
      while (slots_[at].successor != 0) at = (at + 1) & mask;
      slots_[at] = slot;
    }
  }

  PodVector<Slot> slots_;
  PodVector<Slot> old_slots_;
  uint32_t size_ = 0;
};

/// Numbers byte strings. A string is new if its id is the size that the table had before.
class StringTable {
 public:
  StringTable() { clear(); }

  uint32_t size() const { return index_.size(); }
  size_t bytes() const { return text_.size(); }

  /// Valid until the next `intern`, and followed by `kPadding` readable bytes.
  std::string_view operator[](size_t id) const {
    return {text_.data() + starts_[id], starts_[id + 1] - starts_[id]};
  }

  void clear() {
    index_.clear();
    text_.clear();
    starts_.assign(1, 0);
  }

  void shrink() { text_.shrink(); }

  /// `string` must be followed by 32 readable bytes.
  uint32_t intern(std::string_view string) {
    if (string.size() < kLongString) return lookUp(string);
    // A long string is mostly the last one of its size again, and comparing is quicker than
    // hashing.
    uint32_t& last = by_size_[string.size() % by_size_.size()];
    return last < size() && (*this)[last] == string ? last : last = lookUp(string);
  }

 private:
  static constexpr size_t kLongString = 384;

  uint32_t lookUp(std::string_view string) {
    const uint32_t id = index_.findOrAdd(
        hashPadded(string), [&](uint32_t old) { return equalPadded((*this)[old], string); });
    if (id + 1 == starts_.size()) {
      append(text_, string);
      starts_.push(static_cast<uint32_t>(text_.size()));
    }
    return id;
  }

  std::array<uint32_t, 256> by_size_{};
  IdIndex index_;
  Bytes text_;
  PodVector<uint32_t> starts_;
};

/// Numbers 64-bit keys, in the same way.
class KeyTable {
 public:
  uint32_t size() const { return index_.size(); }
  uint64_t operator[](size_t id) const { return keys_[id]; }

  void clear() {
    index_.clear();
    keys_.clear();
  }

  uint32_t intern(uint64_t key) {
    const uint32_t id =
        index_.findOrAdd(mixBits(mixBits(key)), [&](uint32_t old) { return keys_[old] == key; });
    if (id == keys_.size()) keys_.push(key);
    return id;
  }

 private:
  IdIndex index_;
  PodVector<uint64_t> keys_;
};

}  // namespace clp
