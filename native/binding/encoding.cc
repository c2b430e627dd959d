#include "binding/blocks.h"
#include "binding/sources.h"
#include "binding/workers.h"
#include "encode/text_parser.h"

namespace clp::binding {
namespace {

Segment toSegment(const Napi::Value& value) {
  const auto object = value.As<Napi::Object>();
  return {toUint(object.Get("size")), toUint(object.Get("source")),
          *unwrap<SharedProfile>(object.Get("profile")), toEventState(object.Get("state"))};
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
    options = toEncodeOptions(info[3]);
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
      result.Set("sources", fromSummaries(env, parsed->sources));
      return result;
    };
  };
  return unwrap<Workers>(info[0])->run(work, info[1]);
}

Napi::Value encode(const Napi::CallbackInfo& info) {
  const auto work = [batch = TextBatch(info)]() -> Finish {
    return finishBlocks(encoderOfThread().encode(batch.text, batch.segments, batch.options));
  };
  return unwrap<Workers>(info[0])->run(work, info[1]);
}

}  // namespace

void defineEncoding(Napi::Object exports) {
  define(exports, "parse", parse);
  define(exports, "encode", encode);
}

}  // namespace clp::binding
