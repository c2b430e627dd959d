// Memory for large buffers. Page faults can cost more than the work that causes them, above all in
// virtual machines, so on Linux these buffers ask for huge pages.
#pragma once

#include <cstddef>
#include <span>

namespace clp {

/// Like `realloc`, but it is told the old size, keeps the first `used` bytes, and throws on
/// failure.
void* reallocateBytes(void* old, size_t old_size, size_t used, size_t size);
void freeBytes(void* bytes, size_t size);

/// A hint for memory that has not been touched yet.
void preferHugePages(std::span<char> bytes);

/// Gives the same hint for the heap of a new thread, from which all smaller buffers come.
void prepareHeap();

/// Hands freed memory back to the system, where the allocator would keep it. A new thread
/// takes over the heap of the last that has ended, so that is the one to call it on.
void releaseFreedMemory();

}  // namespace clp
