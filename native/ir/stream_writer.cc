#include "ir/stream_writer.h"

#include "parse/json_values.h"
#include "query/stored_events.h"

namespace clp::ir {
namespace {

struct LeadingStamp {
  size_t size;
  /// Seconds east of UTC.
  int64_t offset;
};

/// The timestamp with which an event begins, if it is the event's time in some zone.
std::optional<LeadingStamp> findLeadingStamp(std::string_view text, int64_t nanoseconds) {
  constexpr int64_t kMaxOffset = 14 * 3600;
  constexpr int64_t kQuarterHour = 900;
  const std::string_view line = text.substr(0, text.find('\n'));
  const int64_t seconds = floorDivide(nanoseconds, kNanosPerSecond);
  for (const DateOrder order :
       {DateOrder::kMonthFirst, DateOrder::kDayFirst, DateOrder::kYearFirst}) {
    Stamp stamp;
    if (!readFirstStamp(line, kStampReach, order, stamp) || stamp.printable_begin != 0 ||
        !stamp.dated)
      break;
    const std::optional<int64_t> written =
        stamp.seconds(dateOf(floorDivide(seconds, kSecondsPerDay)).year);
    if (!written || stamp.nanoseconds() != nanoseconds - seconds * kNanosPerSecond) continue;
    const int64_t apart = *written - seconds;
    if (stamp.zoned ? apart == 0 : std::abs(apart) <= kMaxOffset && apart % kQuarterHour == 0)
      return LeadingStamp{stamp.end, stamp.offset + apart};
  }
  return {};
}

}  // namespace

size_t StreamWriter::write(Block& block, std::span<const uint32_t> line_limits, Bytes& out) {
  size_t events = 0;
  forEachStoredEvent(block, [&](const StoredEvent& event) {
    if (event.given.source < line_limits.size() && event.line >= line_limits[event.given.source])
      return;
    begin(RowTraits::fromBits(event.given.traits).record, out);
    if (kind_ == StreamKind::kText) {
      writeText(event, out);
    } else {
      writePairs(event, out);
    }
    ++events;
  });
  return events;
}

void StreamWriter::end(Bytes& out) {
  begin(false, out);
  out.push(static_cast<char>(kEnd));
}

void StreamWriter::begin(bool record, Bytes& out) {
  if (std::exchange(begun_, true)) return;
  if (kind_ == StreamKind::kAuto) kind_ = record ? StreamKind::kKeyValue : StreamKind::kText;
  std::string metadata =
      R"({"VARIABLES_SCHEMA_ID":"com.yscope.clp.VariablesSchemaV2",)"
      R"("VARIABLE_ENCODING_METHODS_ID":"com.yscope.clp.VariableEncodingMethodsV1",)";
  metadata += kind_ == StreamKind::kKeyValue
                  ? R"("VERSION":"0.1.0"})"
                  : R"("VERSION":"0.0.2","REFERENCE_TIMESTAMP":"0","TZ_ID":"UTC",)"
                    R"("TIMESTAMP_PATTERN":"%Y-%m-%dT%H:%M:%S.%3","TIMESTAMP_PATTERN_SYNTAX":""})";
  // The magic number, and then that the metadata is JSON. Its length is tagged as a variable's is.
  append(out, "\xfd\x2f\xb5\x29\x01");
  putBytes(out, kDictionaryVariable, metadata);
}

void StreamWriter::writeText(const StoredEvent& event, Bytes& out) {
  const bool timed = RowTraits::fromBits(event.given.traits).timed;
  const int64_t time = timed ? floorDivide(event.given.time, kNanosPerMilli) : milliseconds_;
  const std::optional<LeadingStamp> stamp =
      timed ? findLeadingStamp(event.text, event.given.time) : std::nullopt;
  if (stamp && stamp->offset != std::exchange(utc_offset_, stamp->offset))
    putBits(out, kUtcOffset, asUnsigned(1000 * utc_offset_), 8);
  encoder_.write(event.text.substr(stamp ? stamp->size : 0), out);
  putNumber(out, kTimestampDelta, time - std::exchange(milliseconds_, time));
}

void StreamWriter::writePairs(const StoredEvent& event, Bytes& out) {
  constexpr std::array<std::string_view, 7> kLevelNames = {"",     "TRACE", "DEBUG", "INFO",
                                                           "WARN", "ERROR", "FATAL"};
  const RowTraits traits = RowTraits::fromBits(event.given.traits);
  // These are the keys of upstream's Python logger. An attribute of the same name comes later, and
  // wins.
  automatic_.assign(1, '{');
  if (traits.timed)
    append(automatic_, R"("timestamp":{"unix_millisecs":)" +
                           std::to_string(floorDivide(event.given.time, kNanosPerMilli)) + "},");
  if (traits.level != Level::kUnknown)
    append(automatic_, R"("level":{"name":")" +
                           std::string(kLevelNames[static_cast<size_t>(traits.level)]) + "\"},");
  if (event.attributes.empty() && automatic_.size() > 1) automatic_.resize(automatic_.size() - 1);
  append(automatic_, event.attributes.empty() ? "}" : event.attributes.substr(1));
  if (traits.record) return pairs_.write(view(automatic_), event.text, out);
  record_.clear();
  append(record_, R"({"message":")");
  appendEscaped(event.text.substr(0, event.text.size() - (event.text.ends_with('\n') ? 1 : 0)),
                record_);
  append(record_, "\"}");
  pairs_.write(view(automatic_), view(record_), out);
}

}  // namespace clp::ir
