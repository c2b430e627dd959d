// The most that a block may hold. A reader checks these before it allocates (docs/format.md).
#pragma once

#include <cstddef>
#include <cstdint>

namespace clp {

/// Original bytes: room for a 128 MiB line and the event that it ends.
inline constexpr uint64_t kMaxBlockBytes = uint64_t{160} << 20;
/// One section or frame, unpacked. A line's literal text is at most the line.
inline constexpr uint64_t kMaxFrameBytes = kMaxBlockBytes + (uint64_t{32} << 20);
/// All the frames of a body, unpacked.
inline constexpr uint64_t kMaxBodyBytes = 2 * kMaxFrameBytes;
/// Rows. Also bounds the templates, runs and sources, since each has at least one row.
inline constexpr uint64_t kMaxRows = uint64_t{1} << 21;
/// Nodes, over all templates. Also bounds the literals and frames.
inline constexpr uint64_t kMaxNodes = uint64_t{1} << 23;
/// Columns. A reader keeps some hundred bytes for each.
inline constexpr uint64_t kMaxColumns = uint64_t{1} << 16;
/// Values, over all columns. Also bounds the words.
inline constexpr uint64_t kMaxValues = uint64_t{1} << 24;
/// Time formats: a column names its format in one byte.
inline constexpr uint64_t kMaxTimeFormats = 256;
/// What one number or time can print.
inline constexpr size_t kMaxPrintedValue = 128;

/// Readable bytes after the end of every buffer that is scanned or copied in whole vectors.
inline constexpr size_t kPadding = 64;

}  // namespace clp
