#include "encode/row_scanner.h"

#include <algorithm>

#include "parse/records.h"

namespace clp {
namespace {

/// Text is classified in chunks of about this size, which stay in the first-level cache.
constexpr size_t kChunkBytes = size_t{16} << 10;
/// A line with more slots than this is kept whole. Each slot of a new skeleton costs some 100
/// bytes.
constexpr size_t kMaxSlotsInRow = size_t{1} << 17;

/// Whole lines from the start of `text`: those within `kChunkBytes`, or else one.
std::string_view chunkOf(std::string_view text) {
  if (text.size() <= kChunkBytes) return text;
  size_t newline = text.rfind('\n', kChunkBytes);
  if (newline == std::string_view::npos) newline = text.find('\n', kChunkBytes);
  return text.substr(0, std::min(newline, text.size()) + 1);
}

}  // namespace

std::vector<Segment> RowScanner::scan(std::string_view text, std::span<const Segment> segments,
                                      const ScanOptions& options) {
  block_.clear();
  builder_.reset(options.keys);
  simd_ = options.simd;
  verbatim_ = options.verbatim;
  KeyTable sources;
  size_t done = 0;
  std::vector<Segment> left;
  for (size_t i = 0; i < segments.size() && left.empty(); ++i) {
    Segment segment = segments[i];
    if (segment.size == 0) continue;
    size_t taken = 0;
    if (!builder_.full()) {
      const uint32_t source = sources.intern(segment.source);
      if (source == block_.sources.size()) block_.sources.push_back({.source = segment.source});
      if (block_.runs.empty() || block_.runs.back().source != source) {
        block_.runs.push_back({source, 0});
      }
      taken = scanSegment(text.substr(done, segment.size), segment);
      block_.sources[source].bytes += static_cast<uint32_t>(taken);
    }
    done += taken;
    segment.size -= static_cast<uint32_t>(taken);
    if (segment.size != 0) {
      left.assign(segments.begin() + static_cast<ptrdiff_t>(i), segments.end());
      left.front() = segment;
    }
  }
  block_.text = text.substr(0, done);
  return left;
}

size_t RowScanner::scanSegment(std::string_view text, Segment& segment) {
  EventSplitter splitter(segment.profile, segment.state);
  std::string_view rest = text;
  while (!rest.empty() && scanChunk(rest, splitter, segment.profile)) {
  }
  segment.state = splitter.state();
  return text.size() - rest.size();
}

inline Row RowScanner::cutRow(size_t begin, size_t end, const SourceProfile& profile) {
  const std::string_view line(loaded_.data() + begin, end - begin);
  const bool ends_line = end < loaded_.size();
  if (tokenized_) {
    const size_t first_value = block_.values.size();
    const std::string_view skeleton = tokenizer_.cut(begin, end, profile, block_.values);
    if (block_.values.size() - first_value <= kMaxSlotsInRow)
      return {line, ends_line, skeleton, first_value};
    block_.values.resize(first_value);
  }
  return builder_.verbatim(line, ends_line);
}

void RowScanner::load(std::string_view text, bool tokenized) {
  loaded_ = text;
  tokenized_ = tokenized && text.size() <= kMaxSkeletonLine;
  if (tokenized_) tokenizer_.load(text, simd_);
}

inline size_t RowScanner::lineEnd(size_t begin) const {
  return tokenized_ ? tokenizer_.lineEnd(begin)
                    : std::min(loaded_.find('\n', begin), loaded_.size());
}

bool RowScanner::scanChunk(std::string_view& rest, EventSplitter& splitter,
                           const SourceProfile& profile) {
  load(chunkOf(rest), !verbatim_);
  for (size_t begin = 0, end = 0; begin < loaded_.size(); begin = end + 1) {
    end = lineEnd(begin);
    if (mayOpenSpreadRecord({loaded_.data() + begin, end - begin}, splitter.state().open)) {
      if (const SpreadRecord record = findSpreadRecord(rest);
          record.outcome == JsonOutcome::kValid) {
        splitter.state() = {};
        return scanSpreadRecords(rest, record.size, profile);
      }
    }
    const bool full = builder_.full();
    const Row row = cutRow(begin, end, profile);
    const LineRole role =
        tokenized_ ? splitter.take(row.text, tokenizer_.firstStamp()) : splitter.take(row.text);
    if (role != LineRole::kContinues && full) {
      block_.values.resize(row.first_value);
      return false;
    }
    if (role == LineRole::kStartsRecord) {
      builder_.addRecord(row, row.text, profile);
    } else {
      builder_.addLine(row, role, splitter.state());
    }
    rest.remove_prefix(row.text.size() + (row.ends_line ? 1 : 0));
  }
  return true;
}

bool RowScanner::scanSpreadRecords(std::string_view& rest, size_t size,
                                   const SourceProfile& profile) {
  // A search by lines needs each line in one block, so a full block takes the rest of the line,
  // as cheaply as it can, for as long as the format allows.
  constexpr size_t kLastRow = kMaxRows - 2 * kMaxSpreadRecordLines;
  for (bool line_start = true;;) {
    if (line_start ? builder_.full() : block_.rows.size() > kLastRow) return false;
    const std::string_view record = rest.substr(0, size);
    load(record, !verbatim_ && !builder_.full());
    for (size_t begin = 0, end = 0; begin < size; begin = end + 1) {
      end = lineEnd(begin);
      EventState unused;
      if (begin == 0) {
        builder_.addRecord(cutRow(begin, end, profile), record, profile);
      } else {
        builder_.addLine(cutRow(begin, end, profile), LineRole::kContinues, unused);
      }
    }
    rest.remove_prefix(size);
    line_start = record.ends_with('\n');
    if (line_start && !mayOpenSpreadRecord(rest.substr(0, rest.find('\n')), false)) return true;
    const SpreadRecord next = findSpreadRecord(rest);
    if (next.outcome != JsonOutcome::kValid) return true;
    size = next.size;
  }
}

}  // namespace clp
