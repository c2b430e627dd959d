// Zstandard frames and checksums.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "format/pod_vector.h"

namespace clp {

/// XXH64 with seed 0.
uint64_t hash64(std::string_view bytes);
/// The low half of `hash64`.
inline uint32_t checksum(std::string_view bytes) { return static_cast<uint32_t>(hash64(bytes)); }

/// The level at which `packFrame` packs nothing.
inline constexpr int kUnpacked = 0;

/// Appends `bytes` to `out` as one frame, or as they are if a frame would not be smaller. So the
/// two sizes tell a reader which it is. `breaks` are ascending offsets at which the statistics of
/// the data change. Each thread reuses one context.
void packFrame(std::string_view bytes, int level, Bytes& out,
               std::span<const uint32_t> breaks = {});

/// Replaces `out` with what `packFrame` was given, which must be `size` bytes.
void unpackFrame(std::string_view stored, uint64_t size, Bytes& out);

/// Appends a Zstandard frame with a checksum, whatever its size, for other programs to read.
void packZstdFrame(std::string_view bytes, int level, Bytes& out);

}  // namespace clp
