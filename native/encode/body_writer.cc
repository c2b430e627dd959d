#include "encode/body_writer.h"

#include "format/frame.h"

namespace clp {
namespace {

constexpr size_t kOwnFrameBytes = size_t{16} << 10;
constexpr size_t kSharedFrameBytes = size_t{64} << 10;
/// A part of this size gets entropy tables of its own within a shared frame.
constexpr size_t kOwnTablesBytes = size_t{2} << 10;

}  // namespace

uint32_t BodyWriter::reserveFrame() {
  frames_.emplace_back();
  return static_cast<uint32_t>(frames_.size() - 1);
}

void BodyWriter::pack(uint32_t index, std::string_view bytes, int level,
                      std::span<const uint32_t> breaks) {
  const size_t offset = packed_.size();
  packFrame(bytes, level, packed_, breaks);
  const std::string_view stored = view(packed_).substr(offset);
  frames_[index] = {static_cast<uint32_t>(bytes.size()), static_cast<uint32_t>(stored.size()),
                    checksum(stored), offset};
}

void BodyWriter::close(OpenFrame& frame, int level) {
  if (frame.index == kNone) return;
  const bool noise = &frame == &open_[static_cast<size_t>(PartKind::kNoise)];
  pack(frame.index, view(frame.bytes), noise ? kUnpacked : level, frame.breaks);
  frame.index = kNone;
  frame.bytes.clear();
  frame.breaks.clear();
}

Part BodyWriter::add(std::string_view bytes, PartKind kind, int level) {
  const auto size = static_cast<uint32_t>(bytes.size());
  if (size == 0) return {};
  if (size >= kOwnFrameBytes) {
    const uint32_t index = reserveFrame();
    pack(index, bytes, kind == PartKind::kNoise ? kUnpacked : level, {});
    return {index, 0, size};
  }
  OpenFrame& frame = open_[static_cast<size_t>(kind)];
  if (frame.index == kNone) frame.index = reserveFrame();
  const Part part{frame.index, static_cast<uint32_t>(frame.bytes.size()), size};
  const uint32_t since_break = part.offset - (frame.breaks.empty() ? 0 : frame.breaks.back());
  if (since_break >= kOwnTablesBytes || (size >= kOwnTablesBytes && since_break > 0)) {
    frame.breaks.push_back(part.offset);
  }
  append(frame.bytes, bytes);
  if (frame.bytes.size() >= kSharedFrameBytes) close(frame, level);
  return part;
}

void BodyWriter::finish(int level, Head& head, Bytes& out) {
  for (OpenFrame& frame : open_) close(frame, level);
  for (const Frame& frame : frames_) out.append(packed_.data() + frame.offset, frame.stored_size);
  head.frames = std::exchange(frames_, {});
  packed_.clear();
}

}  // namespace clp
