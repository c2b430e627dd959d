#include "binding/convert.h"
#include "binding/workers.h"
#include "format/zstd_stream.h"

namespace clp::binding {
namespace {

struct SharedStream : ZstdStream {
  static constexpr napi_type_tag kTag = {0x636c702d6e6f6465, 6};
};

Napi::Value openZstd(const Napi::CallbackInfo& info) {
  return wrap(info.Env(), std::make_shared<SharedStream>());
}

Napi::Value readZstd(const Napi::CallbackInfo& info) {
  const auto work = [stream = unwrap<SharedStream>(info[1]), in = viewOf(info[2]),
                     out = bytesOf(info[3])]() -> Finish {
    return [done = stream->decode(in, out)](Napi::Env env) {
      Napi::Object result = Napi::Object::New(env);
      result.Set("read", done.read);
      result.Set("written", done.written);
      result.Set("whole", done.whole);
      if (done.fault != nullptr) result.Set("fault", done.fault);
      return result;
    };
  };
  return unwrap<Workers>(info[0])->run(
      work, toArray(info.Env(), std::array{info[2], info[3]}, std::identity()));
}

Napi::Value closeZstd(const Napi::CallbackInfo& info) {
  handleOf<SharedStream>(info[0]).reset();
  return info.Env().Undefined();
}

}  // namespace

void defineUnpacking(Napi::Object exports) {
  define(exports, "openZstd", openZstd);
  define(exports, "readZstd", readZstd);
  define(exports, "closeZstd", closeZstd);
}

}  // namespace clp::binding
