#include "binding/convert.h"
#include "binding/sources.h"
#include "binding/workers.h"
#include "encode/block_encoder.h"
#include "encode/text_parser.h"

namespace clp::binding {
namespace {

Segment toSegment(const Napi::Value& value) {
  const auto object = value.As<Napi::Object>();
  return {toUint(object.Get("size")), toUint(object.Get("source")),
          *unwrap<SharedProfile>(object.Get("profile")), toEventState(object.Get("state"))};
}

Napi::Object fromSummary(Napi::Env env, const SourceSummary& summary) {
  Napi::Object object = Napi::Object::New(env);
  object.Set("source", summary.source);
  object.Set("bytes", summary.bytes);
  object.Set("newlines", summary.newlines);
  object.Set("endsLine", summary.ends_line);
  object.Set("events", summary.events);
  object.Set("timedEvents", summary.timed_events);
  object.Set("utf8", summary.utf8);
  object.Set("piecesWait", summary.pieces_wait);
  const TimeForm& form = summary.time_form;
  if (!form.format.empty()) object.Set("timeFormat", form.format);
  if (form.year) object.Set("year", *form.year);
  if (form.order_guessed) object.Set("orderGuessed", true);
  return object;
}

Napi::Object fromBlock(Napi::Env env, const EncodedBlock& block) {
  int64_t min_time = INT64_MAX;
  int64_t max_time = INT64_MIN;
  for (const SourceSummary& summary : block.sources) {
    min_time = std::min(min_time, summary.min_time);
    max_time = std::max(max_time, summary.max_time);
  }
  Napi::Object object = Napi::Object::New(env);
  object.Set("head", toBuffer(env, view(block.head)));
  object.Set("body", toBuffer(env, view(block.body)));
  object.Set("keyPrefixes", toArray(env, block.key_prefixes, std::identity()));
  object.Set("minTime", Napi::BigInt::New(env, min_time));
  object.Set("maxTime", Napi::BigInt::New(env, max_time));
  object.Set("sources", toArray(env, block.sources,
                                [env](const SourceSummary& one) { return fromSummary(env, one); }));
  return object;
}

/// What `encode` and `parse` take, after the workers.
struct TextBatch {
  std::vector<Segment> segments;
  std::string_view text;
  EncodeOptions options;

  explicit TextBatch(const Napi::CallbackInfo& info) : segments(mapArray(info[2], toSegment)) {
    size_t size = 0;
    for (const Segment& segment : segments) size += segment.size;
    if (size > kMaxBlockBytes) throw Napi::RangeError::New(info.Env(), "the batch is too large");
    text = paddedViewOf(info[1], size);
    const auto settings = info[3].As<Napi::Object>();
    options = {
        toEnum(settings.Get("effort"), Effort::kMax),
        settings.Get("simd").ToBoolean(),
        {ifDefined(settings.Get("timeKey"), toPath), ifDefined(settings.Get("levelKey"), toPath)}};
  }
};

Napi::Value parse(const Napi::CallbackInfo& info) {
  const auto work = [batch = TextBatch(info)]() -> Finish {
    const auto parsed =
        std::make_shared<ParsedText>(parseText(batch.text, batch.segments, batch.options.keys));
    return [parsed](Napi::Env env) {
      Napi::Object result = Napi::Object::New(env);
      result.Set("events", toTypedArray<uint32_t>(env, parsed->events));
      result.Set("times", toTypedArray<int64_t>(env, parsed->times));
      result.Set("variables", toTypedArray<uint32_t>(env, parsed->variables));
      result.Set("names", toArray(env, parsed->names, std::identity()));
      result.Set("sources", toArray(env, parsed->sources, [env](const SourceSummary& one) {
                   return fromSummary(env, one);
                 }));
      return result;
    };
  };
  return unwrap<Workers>(info[0])->run(work, info[1]);
}

Napi::Value encode(const Napi::CallbackInfo& info) {
  const auto work = [batch = TextBatch(info)]() -> Finish {
    thread_local BlockEncoder encoder;
    const auto blocks = std::make_shared<std::vector<EncodedBlock>>(
        encoder.encode(batch.text, batch.segments, batch.options));
    return [blocks](Napi::Env env) {
      return toArray(env, *blocks, [env](const EncodedBlock& one) { return fromBlock(env, one); });
    };
  };
  return unwrap<Workers>(info[0])->run(work, info[1]);
}

}  // namespace

void defineEncoding(Napi::Object exports) {
  define(exports, "parse", parse);
  define(exports, "encode", encode);
}

}  // namespace clp::binding
