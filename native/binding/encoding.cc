#include "binding/convert.h"
#include "binding/workers.h"
#include "encode/block_encoder.h"

namespace clp::binding {
namespace {

Napi::Value probe(const Napi::CallbackInfo& info) {
  const int64_t modified = info[1].As<Napi::Number>().Int64Value();
  return fromProfile(info.Env(), probeSource(viewOf(info[0]), modified));
}

Napi::Value findCut(const Napi::CallbackInfo& info) {
  const auto work = [text = viewOf(info[1]), profile = toProfile(info[2]),
                     state = toEventState(info[3])]() -> Finish {
    return [cut = findLastCut(text, profile, state)](Napi::Env env) {
      Napi::Object result = Napi::Object::New(env);
      result.Set("offset", cut.offset);
      result.Set("withinLine", cut.within_line);
      result.Set("state", fromEventState(env, cut.state));
      return result;
    };
  };
  return unwrap<Workers>(info[0])->run(work, info[1]);
}

Segment toSegment(const Napi::Value& value) {
  const auto object = value.As<Napi::Object>();
  return {toUint(object.Get("size")), toUint(object.Get("source")),
          toProfile(object.Get("profile")), toEventState(object.Get("state"))};
}

Napi::Object fromSummary(Napi::Env env, const SourceSummary& summary) {
  Napi::Object object = Napi::Object::New(env);
  object.Set("source", summary.source);
  object.Set("bytes", summary.bytes);
  object.Set("newlines", summary.newlines);
  object.Set("endsLine", summary.ends_line);
  object.Set("events", summary.events);
  object.Set("timedEvents", summary.timed_events);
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

Napi::Value encode(const Napi::CallbackInfo& info) {
  std::vector<Segment> segments = mapArray(info[2], toSegment);
  size_t size = 0;
  for (const Segment& segment : segments) size += segment.size;
  const auto settings = info[3].As<Napi::Object>();
  const uint32_t effort = toUint(settings.Get("effort"));
  if (size > kMaxBlockBytes || effort > static_cast<uint32_t>(Effort::kMax)) {
    throw Napi::RangeError::New(info.Env(), "no such block size or effort");
  }
  const EncodeOptions options{
      static_cast<Effort>(effort),
      settings.Get("simd").ToBoolean(),
      {ifDefined(settings.Get("timeKey"), toPath), ifDefined(settings.Get("levelKey"), toPath)}};
  const auto work = [text = paddedViewOf(info[1], size), segments = std::move(segments),
                     options]() -> Finish {
    thread_local BlockEncoder encoder;
    const auto blocks =
        std::make_shared<std::vector<EncodedBlock>>(encoder.encode(text, segments, options));
    return [blocks](Napi::Env env) {
      return toArray(env, *blocks, [env](const EncodedBlock& one) { return fromBlock(env, one); });
    };
  };
  return unwrap<Workers>(info[0])->run(work, info[1]);
}

}  // namespace

void defineEncoding(Napi::Object exports) {
  exports.Set("probeBytes", kProbeBytes);
  define(exports, "probeSource", probe);
  define(exports, "findCut", findCut);
  define(exports, "encode", encode);
}

}  // namespace clp::binding
