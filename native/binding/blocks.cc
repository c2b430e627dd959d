#include "binding/blocks.h"

namespace clp::binding {
namespace {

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
  object.Set("sources", fromSummaries(env, block.sources));
  return object;
}

}  // namespace

EncodeOptions toEncodeOptions(const Napi::Value& value) {
  const auto settings = value.As<Napi::Object>();
  return {
      toEnum(settings.Get("effort"), Effort::kMax),
      settings.Get("simd").ToBoolean(),
      {ifDefined(settings.Get("timeKey"), toPath), ifDefined(settings.Get("levelKey"), toPath)}};
}

Napi::Array fromSummaries(Napi::Env env, const std::vector<SourceSummary>& summaries) {
  return toArray(env, summaries, [env](const SourceSummary& one) { return fromSummary(env, one); });
}

Finish finishBlocks(std::vector<EncodedBlock> blocks) {
  return [held = std::make_shared<std::vector<EncodedBlock>>(std::move(blocks))](Napi::Env env) {
    return toArray(env, *held, [env](const EncodedBlock& one) { return fromBlock(env, one); });
  };
}

BlockEncoder& encoderOfThread() {
  thread_local BlockEncoder encoder;
  return encoder;
}

}  // namespace clp::binding
