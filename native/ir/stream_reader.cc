#include "ir/stream_reader.h"

#include <algorithm>
#include <charconv>

#include "parse/json_values.h"
#include "parse/records.h"

namespace clp::ir {
namespace {

bool fitsNanoseconds(int64_t milliseconds) {
  return magnitude(asUnsigned(milliseconds)) <= kMaxSeconds * 1000;
}

}  // namespace

StreamReader::StreamReader(StreamForm form)
    : form_(std::move(form)), milliseconds_(form_.reference_time) {
  usual_keys_.reset({});
}

void StreamReader::read(std::string_view bytes, EventList& events) {
  if (ended_) return;
  append(pending_, bytes);
  std::string_view rest = view(pending_);
  size_t text = events.text.size();
  size_t attributes = events.attributes.size();
  const auto drop_partial_event = [&] {
    events.text.resize(text);
    events.attributes.resize(attributes);
  };
  try {
    while (!rest.empty() && !(ended_ = rest[0] == kEnd)) {
      WireReader in(rest);
      readPacket(in, events);
      whole_bytes_ += rest.size() - in.rest().size();
      rest = in.rest();
      text = events.text.size();
      attributes = events.attributes.size();
    }
  } catch (const CutShort&) {
    drop_partial_event();
    if (rest.size() > 2 * kMaxEventBytes)
      throwOverLimit("an event's size", rest.size(), 2 * kMaxEventBytes);
  } catch (const Error&) {
    drop_partial_event();
    throw;
  }
  std::memmove(pending_.data(), rest.data(), rest.size());
  pending_.resize(rest.size());
}

void StreamReader::readPacket(WireReader& in, EventList& events) {
  if (in.peek() == kUtcOffset) {
    in.tag();
    const int64_t seconds = in.number(8) / 1000;
    utc_offset_ = std::abs(seconds) < kSecondsPerDay ? seconds : 0;
    return;
  }
  if (form_.key_value && isAmong(in.peek(), kIntegerNode, 6)) return pairs_.readDefinition(in);
  const size_t start = events.text.size();
  GivenEvent event = form_.key_value ? readPairEvent(in, events) : readTextEvent(in, events.text);
  if (events.text.back() != '\n') events.text.push('\n');
  const std::string_view text = view(events.text).substr(start);
  if (text.size() + event.attributes_size > kMaxEventBytes)
    throwOverLimit("an event's size", text.size(), kMaxEventBytes);
  if (text.size() > kMaxSpreadRecordLines) {
    const auto lines = static_cast<uint64_t>(std::ranges::count(text, '\n'));
    if (lines > kMaxSpreadRecordLines)
      throwOverLimit("an event's lines", lines, kMaxSpreadRecordLines);
  }
  event.size = static_cast<uint32_t>(text.size());
  events.events.push(event);
}

GivenEvent StreamReader::readTextEvent(WireReader& in, Bytes& text) {
  scratch_.clear();
  decoder_.read(in, form_.eight_byte, scratch_);
  const uint8_t tag = in.tag();
  if (form_.eight_byte && tag == kTimestamp) {
    milliseconds_ = in.number(8);
  } else if (!form_.eight_byte && isAmong(tag, kTimestampDelta, 4)) {
    milliseconds_ =
        asSigned(asUnsigned(milliseconds_) + asUnsigned(in.numberAfter(tag, kTimestampDelta)));
  } else {
    throwDamaged("an event has no timestamp");
  }
  const std::string_view message = view(scratch_);
  printTime(text);
  append(text, message);
  RowTraits traits;
  traits.level = levelOfLine(message.substr(0, message.find('\n'))).level;
  traits.timed = fitsNanoseconds(milliseconds_);
  return {.traits = traits.bits(), .time = traits.timed ? milliseconds_ * kNanosPerMilli : 0};
}

GivenEvent StreamReader::readPairEvent(WireReader& in, EventList& events) {
  pairs_.readEvent(in);
  pairs_.printUserPairs(events.text);
  GivenEvent event{.kind = Given::kImported};
  if (!pairs_.hasAutoPairs()) return event;
  const size_t start = events.attributes.size();
  pairs_.printAutoPairs("@", events.attributes);
  event.attributes_size =
      static_cast<uint32_t>(std::min(events.attributes.size() - start, kMaxEventBytes));
  scratch_.clear();
  pairs_.printAutoPairs("", scratch_);
  const RecordMeaning meaning = meaningOf(view(scratch_));
  RowTraits traits;
  traits.level = meaning.level.level;
  traits.timed = meaning.time.has_value();
  event.time = meaning.time.value_or(0);
  event.traits = traits.bits();
  return event;
}

RecordMeaning StreamReader::meaningOf(std::string_view auto_pairs) {
  RecordMeaning meaning;
  if (const std::vector<FoundValue>* found = logger_keys_.find(auto_pairs, JsonText::kReal)) {
    for (const FoundValue& value : *found) {
      int64_t time = 0;
      if (value.path == 1) {
        meaning.level.level = levelOfScalar(value.text);
      } else if (std::from_chars(value.text.begin(), value.text.end(), time).ec == std::errc() &&
                 fitsNanoseconds(time)) {
        meaning.time = time * kNanosPerMilli;
      }
    }
  }
  if (meaning.time && meaning.level.level != Level::kUnknown) return meaning;
  std::optional<RecentTime> unused;
  const RecordMeaning usual = usual_keys_.read(auto_pairs, {}, unused).value_or(RecordMeaning());
  return {meaning.time ? meaning.time : usual.time,
          meaning.level.level != Level::kUnknown ? meaning.level : usual.level};
}

/// In ISO 8601, or as a number if it is no time that an event can have.
void StreamReader::printTime(Bytes& out) {
  if (!fitsNanoseconds(milliseconds_)) return append(out, std::to_string(milliseconds_));
  constexpr size_t kUpToFraction = 20;
  const int64_t seconds = floorDivide(milliseconds_, 1000);
  if (const std::pair key(seconds, utc_offset_.value_or(INT64_MAX)); key != printed_for_) {
    printed_for_ = key;
    const int64_t minutes = utc_offset_.value_or(form_.zone.offsetAt(seconds)) / 60;
    const int64_t days = floorDivide(seconds + 60 * minutes, kSecondsPerDay);
    const int64_t clock = seconds + 60 * minutes - days * kSecondsPerDay;
    const CivilDate date = dateOf(days);
    const auto put = [this](int64_t value, unsigned digits, std::string_view after) {
      printed_.commit(printDigits(printed_.room(kMaxPrintedValue), asUnsigned(value), digits));
      append(printed_, after);
    };
    printed_.clear();
    put(date.year, 4, "-");
    put(date.month, 2, "-");
    put(date.day, 2, "T");
    put(clock / 3600, 2, ":");
    put(clock / 60 % 60, 2, ":");
    put(clock % 60, 2, minutes == 0 ? ".Z" : minutes < 0 ? ".-" : ".+");
    if (minutes != 0) {
      put(std::abs(minutes) / 60, 2, ":");
      put(std::abs(minutes) % 60, 2, "");
    }
  }
  append(out, view(printed_).substr(0, kUpToFraction));
  out.commit(
      printDigits(out.room(kMaxPrintedValue), asUnsigned(milliseconds_ - 1000 * seconds), 3));
  append(out, view(printed_).substr(kUpToFraction));
}

}  // namespace clp::ir
