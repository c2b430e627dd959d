// A recoder takes steps, one at a time, each of which is a job.
#include "binding/blocks.h"
#include "query/recoder.h"

namespace clp::binding {
namespace {

struct SharedRecoder {
  static constexpr napi_type_tag kTag = {0x636c702d6e6f6465, 7};

  std::optional<Recoder> recoder{std::in_place};

  Recoder& open() {
    if (!recoder) throw std::logic_error("the recoder has finished");
    return *recoder;
  }
};

struct Input {
  std::string_view head;
  std::string_view body;
  std::vector<Recoder::Target> targets;
};

Input toInput(const Napi::Value& value) {
  const auto object = value.As<Napi::Object>();
  return {viewOf(object.Get("head")), viewOf(object.Get("body")),
          mapArray(object.Get("targets"), [](const Napi::Value& item) {
            const auto target = item.As<Napi::Object>();
            return Recoder::Target{toUint(target.Get("source")),
                                   toEnum(target.Get("wrapper"), Wrapper::kCri)};
          })};
}

Napi::Value openRecoder(const Napi::CallbackInfo& info) {
  return wrap(info.Env(), std::make_shared<SharedRecoder>());
}

Napi::Value addToRecoder(const Napi::CallbackInfo& info) {
  const auto work = [shared = unwrap<SharedRecoder>(info[1]),
                     inputs = mapArray(info[2], toInput)]() -> Finish {
    uint32_t taken = 0;
    try {
      for (const Input& input : inputs) {
        Block block(input.head);
        block.setBody(input.body);
        if (!shared->open().add(block, input.targets)) break;
        ++taken;
      }
    } catch (const Error&) {
      if (taken == 0) throw;
    }
    return [taken](Napi::Env env) { return Napi::Number::New(env, taken); };
  };
  return unwrap<Workers>(info[0])->run(work, info[2]);
}

Napi::Value finishRecoder(const Napi::CallbackInfo& info) {
  const auto work = [shared = unwrap<SharedRecoder>(info[1]), options = toEncodeOptions(info[2]),
                     begin = toUint(info[3]), end = toUint(info[4])]() -> Finish {
    const std::vector<SourceSummary> before = shared->open().summarize(begin);
    const Finish blocks = finishBlocks(shared->open().encode(begin, end, options));
    shared->recoder.reset();
    return [before, blocks](Napi::Env env) {
      Napi::Object result = Napi::Object::New(env);
      result.Set("before", fromSummaries(env, before));
      result.Set("blocks", blocks(env));
      return result;
    };
  };
  return unwrap<Workers>(info[0])->run(work);
}

Napi::Value releaseMemory(const Napi::CallbackInfo& info) {
  return unwrap<Workers>(info[0])->run([]() -> Finish {
    releaseFreedMemory();
    return [](Napi::Env env) { return env.Undefined(); };
  });
}

}  // namespace

void defineRecoding(Napi::Object exports) {
  define(exports, "openRecoder", openRecoder);
  define(exports, "addToRecoder", addToRecoder);
  define(exports, "finishRecoder", finishRecoder);
  define(exports, "releaseMemory", releaseMemory);
}

}  // namespace clp::binding
