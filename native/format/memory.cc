#include "format/memory.h"

#include <array>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <new>

// The sanitizers can only watch what comes from malloc.
#if defined(__linux__) && !defined(CLP_SANITIZED)
#include <sys/mman.h>
#include <unistd.h>
#define CLP_HUGE_PAGES
#endif

#if defined(CLP_HUGE_PAGES) && defined(__GLIBC__)
#include <malloc.h>
#define CLP_GLIBC_HEAP
#endif

namespace clp {
namespace {

void* orThrow(void* bytes) {
  if (bytes == nullptr) throw std::bad_alloc();
  return bytes;
}

}  // namespace

void prepareHeap() {
#ifdef CLP_GLIBC_HEAP
  // glibc grows the heap for these, and keeps it so when they are freed (binding/addon.cc).
  constexpr size_t kPiece = size_t{11} << 20;
  const std::array pieces = {static_cast<char*>(std::malloc(kPiece)),
                             static_cast<char*>(std::malloc(kPiece))};
  const bool adjoin = pieces[0] != nullptr && pieces[1] > pieces[0] &&
                      pieces[1] - pieces[0] < std::ptrdiff_t{kPiece + 4096};
  if (adjoin) preferHugePages({pieces[0], 2 * kPiece});
  for (char* piece : pieces) std::free(piece);
#endif
}

void releaseFreedMemory() {
#ifdef CLP_GLIBC_HEAP
  malloc_trim(0);
  // That leaves the top of a thread's own heap, up to twice the size from which glibc maps memory.
  constexpr size_t kPiece = size_t{4} << 20;
  const auto page = static_cast<size_t>(getpagesize());
  std::array<void*, 6> pieces{};
  for (void*& piece : pieces) {
    piece = std::aligned_alloc(page, kPiece);
    if (piece != nullptr) madvise(piece, kPiece, MADV_DONTNEED);
  }
  for (void* piece : pieces) std::free(piece);
#endif
}

#ifdef CLP_HUGE_PAGES

namespace {

constexpr size_t kHugePage = size_t{2} << 20;
constexpr size_t kMappedFrom = kHugePage;

size_t gapToHugePage(const char* at) { return (0 - reinterpret_cast<uintptr_t>(at)) % kHugePage; }

void* map(size_t size) {
  void* bytes = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (bytes == MAP_FAILED) throw std::bad_alloc();
  madvise(bytes, size, MADV_HUGEPAGE);
  return bytes;
}

size_t wholePages(size_t size) { return (size + kHugePage - 1) / kHugePage * kHugePage; }

}  // namespace

void* reallocateBytes(void* old, size_t old_size, size_t used, size_t size) {
  if (size < kMappedFrom && old_size < kMappedFrom) return orThrow(std::realloc(old, size));
  if (size >= kMappedFrom && old_size >= kMappedFrom) {
    void* moved = mremap(old, wholePages(old_size), wholePages(size), MREMAP_MAYMOVE);
    return orThrow(moved == MAP_FAILED ? nullptr : moved);
  }
  void* bytes = size < kMappedFrom ? orThrow(std::malloc(size)) : map(wholePages(size));
  if (used != 0) std::memcpy(bytes, old, used);
  freeBytes(old, old_size);
  return bytes;
}

void freeBytes(void* bytes, size_t size) {
  if (size < kMappedFrom) {
    std::free(bytes);
  } else {
    munmap(bytes, wholePages(size));
  }
}

void preferHugePages(std::span<char> bytes) {
  const size_t gap = gapToHugePage(bytes.data());
  if (bytes.size() < gap + kHugePage) return;
  madvise(bytes.data() + gap, (bytes.size() - gap) / kHugePage * kHugePage, MADV_HUGEPAGE);
}

#else

void* reallocateBytes(void* old, size_t /*old_size*/, size_t /*used*/, size_t size) {
  return orThrow(std::realloc(old, size));
}

void freeBytes(void* bytes, size_t /*size*/) { std::free(bytes); }

void preferHugePages(std::span<char> /*bytes*/) {}

#endif

}  // namespace clp
