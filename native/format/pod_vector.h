#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <type_traits>
#include <utility>

#include "format/limits.h"
#include "format/memory.h"

namespace clp {

/// A vector of plain data that does not initialise what it grows by. `kPadding` bytes past its
/// capacity may always be read and written, so loops over it can work in whole words.
template <class T>
class PodVector {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  PodVector() { reallocate(0); }
  PodVector(const PodVector&) = delete;
  PodVector& operator=(const PodVector&) = delete;
  PodVector(PodVector&& other) noexcept
      : data_(std::exchange(other.data_, nullptr)),
        size_(std::exchange(other.size_, 0)),
        capacity_(std::exchange(other.capacity_, 0)) {}
  PodVector& operator=(PodVector&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
    return *this;
  }
  ~PodVector() { freeBytes(data_, bytesFor(capacity_)); }

  T* data() { return data_; }
  const T* data() const { return data_; }
  T* begin() { return data_; }
  const T* begin() const { return data_; }
  T* end() { return data_ + size_; }
  const T* end() const { return data_ + size_; }
  T& operator[](size_t index) { return data_[index]; }
  const T& operator[](size_t index) const { return data_[index]; }
  T& back() { return data_[size_ - 1]; }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  void clear() { size_ = 0; }

  void resize(size_t size) {
    if (size > capacity_) reallocate(size);
    size_ = size;
  }

  void shrink() { reallocate(size_); }

  void assign(size_t size, T value) {
    resize(size);
    std::fill_n(data_, size, value);
  }

  /// Makes room for `count` more items and returns the end. `commit` keeps what was written there.
  T* room(size_t count) {
    if (count > capacity_ - size_) reallocate(std::max(size_ + count, capacity_ + capacity_ / 2));
    return end();
  }
  void commit(const T* new_end) { size_ = static_cast<size_t>(new_end - data_); }

  void push(T value) {
    *room(1) = value;
    ++size_;
  }

  void append(const T* items, size_t count) {
    if (count != 0) std::memcpy(room(count), items, count * sizeof(T));
    size_ += count;
  }

 private:
  static size_t bytesFor(size_t capacity) { return capacity * sizeof(T) + kPadding; }

  void reallocate(size_t capacity) {
    data_ = static_cast<T*>(
        reallocateBytes(data_, bytesFor(capacity_), size_ * sizeof(T), bytesFor(capacity)));
    capacity_ = capacity;
  }

  T* data_ = nullptr;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

using Bytes = PodVector<char>;

}  // namespace clp
