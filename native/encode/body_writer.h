// Gathers the parts of a body into frames. A large part gets a frame to itself, so that search can
// unpack it alone. Small ones share frames with their like, which saves the overhead of each.
#pragma once

#include <array>
#include <vector>

#include "format/head.h"

namespace clp {

enum class PartKind : uint8_t { kVarints, kTokens, kIndexes, kEntries, kNoise };

class BodyWriter {
 public:
  /// Parts must be added in the order in which the head names them.
  Part add(std::string_view bytes, PartKind kind, int level);

  /// Closes the open frames, moves the list of frames into `head`, and appends the body to `out`.
  void finish(int level, Head& head, Bytes& out);

 private:
  struct OpenFrame {
    uint32_t index = kNone;
    Bytes bytes;
    std::vector<uint32_t> breaks;
  };

  uint32_t reserveFrame();
  void close(OpenFrame& frame, int level);
  void pack(uint32_t index, std::string_view bytes, int level, std::span<const uint32_t> breaks);

  std::array<OpenFrame, static_cast<size_t>(PartKind::kNoise) + 1> open_;
  /// Each frame's offset is in `packed_`, where they lie in the order in which they were closed.
  std::vector<Frame> frames_;
  Bytes packed_;
};

}  // namespace clp
