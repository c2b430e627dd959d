// Container runtimes wrap each line of an application, and split a long one into pieces:
//   Docker  {"log":"text\n","stream":"stdout","time":"2024-03-01T10:00:07.1Z"}
//   CRI     2024-03-01T10:00:07.1Z stdout F text
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "format/pod_vector.h"

namespace clp {

enum class Wrapper : uint8_t { kNone, kDocker, kCri };

/// A piece waits for the next of its stream for this many lines. Then it is a line by itself.
inline constexpr uint32_t kMaxLinesBetweenPieces = 1000;

struct WrappedLine {
  /// As it is written: for Docker, with its escapes.
  std::string_view written;
  bool escaped;
  /// 0 is standard output, and 1 standard error.
  uint8_t stream;
  /// The application's line goes on in a later piece.
  bool partial;

  /// Without a last newline. It may lie in `buffer`.
  std::string_view text(Bytes& buffer) const;
};

/// Empty if the line, which has no newline, is not wrapped in that way.
std::optional<WrappedLine> readWrapped(Wrapper wrapper, std::string_view line);

/// Judges by the first lines of a source. One of them may have lost its start.
Wrapper wrapperOf(std::string_view start);

/// Follows the lines of a source, so that no block ends between two pieces.
class PieceTracker {
 public:
  void take(const std::optional<WrappedLine>& line) {
    for (uint32_t& left : lines_left_) left -= left > 0 ? 1 : 0;
    if (line) lines_left_[line->stream] = line->partial ? kMaxLinesBetweenPieces : 0;
  }

  bool waits(uint8_t stream) const { return lines_left_[stream] > 0; }
  bool waits() const { return waits(0) || waits(1); }

 private:
  std::array<uint32_t, 2> lines_left_{};
};

}  // namespace clp
