// Watches the values go by in row order. For each column it finds the neighbours that might predict
// it, and keeps a few runs of its values together with what those neighbours held at the time.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "format/predictor.h"

namespace clp {

inline constexpr size_t kMaxNeighbours = 6;

/// Sampled values of one column. Each array has `size` items.
struct ColumnSample {
  size_t size = 0;
  std::span<const uint32_t> neighbours;
  const uint64_t* data = nullptr;
  size_t stride = 0;

  const uint64_t* values() const { return data; }
  /// The column's own value before each one.
  const uint64_t* previous() const { return data + stride; }
  const uint64_t* lastOf(size_t neighbour) const { return data + (2 + 2 * neighbour) * stride; }
  const uint64_t* changeOf(size_t neighbour) const { return lastOf(neighbour) + stride; }
};

class ColumnSampler {
 public:
  /// About one value in `spacing` is sampled. With 0, few are, and no neighbours are sought.
  /// The samples are kept in `storage`.
  /// It and `head` must outlive their use.
  void start(const Head& head, unsigned spacing, PodVector<uint64_t>& storage);

  void add(uint32_t column, uint64_t value) {
    Track& track = tracks_[column];
    if (track.wait-- == 0) observe(column, value);
    track.history.add(value);
    track.min = std::min(track.min, asSigned(value));
    track.max = std::max(track.max, asSigned(value));
    recent_[next_recent_++] = static_cast<uint16_t>(column);
  }

  int64_t minOf(uint32_t column) const { return tracks_[column].min; }
  int64_t maxOf(uint32_t column) const { return tracks_[column].max; }
  ColumnSample sampleOf(uint32_t column) const;

 private:
  struct Track {
    History history;
    int64_t min = INT64_MAX;
    int64_t max = INT64_MIN;
    /// Values to let pass before the next that is observed.
    uint32_t wait = 0;
  };

  struct Vote {
    uint32_t column = kNone;
    uint32_t weight = 0;
  };

  struct Plan {
    unsigned fraction = 0;
    bool words = false;
    uint32_t scouts_left = 0;
    uint32_t scout_gap = 0;
    uint32_t run_size = 0;
    uint32_t run_gap = 0;
    uint32_t capacity = 0;
    uint32_t size = 0;
    size_t offset = 0;
    uint32_t neighbour_count = 0;
    std::array<uint32_t, kMaxNeighbours> neighbours{};
    std::array<Vote, 24> votes{};
  };

  void observe(uint32_t column, uint64_t value);
  void scout(uint32_t column, uint64_t value);
  void electNeighbours(Plan& plan);

  const Head* head_ = nullptr;
  std::vector<Track> tracks_;
  std::vector<Plan> plans_;
  PodVector<uint64_t>* samples_ = nullptr;
  /// The columns of the last 256 values, as a ring.
  std::array<uint16_t, 256> recent_{};
  uint8_t next_recent_ = 0;
};

}  // namespace clp
