#include "binding/convert.h"
#include "binding/workers.h"
#include "decode/block_decoder.h"
#include "decode/block_report.h"

namespace clp::binding {
namespace {

Napi::Value decode(const Napi::CallbackInfo& info) {
  const auto work = [head = viewOf(info[1]), body = viewOf(info[2]),
                     out = bytesOf(info[3])]() -> Finish {
    Block block(head);
    block.setBody(body);
    return [runs = decodeBlock(block, out)](Napi::Env env) {
      return toTypedArray<uint32_t>(env, runs);
    };
  };
  const Napi::Array buffers =
      toArray(info.Env(), std::array{info[1], info[2], info[3]}, std::identity());
  return unwrap<Workers>(info[0])->run(work, buffers);
}

Napi::Object fromByteUse(Napi::Env env, const ByteUse& use) {
  Napi::Object object = Napi::Object::New(env);
  object.Set("templates", use.templates);
  object.Set("dictionaries", use.dictionaries);
  object.Set("templateIds", use.template_ids);
  object.Set("times", use.times);
  object.Set("variables", use.variables);
  return object;
}

Napi::Value report(const Napi::CallbackInfo& info) {
  const auto work = [stored = viewOf(info[1]), listed = info[2].ToBoolean().Value()]() -> Finish {
    const Head head = readHead(stored);
    std::string texts;
    std::vector<uint32_t> rows;
    for (const Template& one :
         std::span(head.templates).first(listed ? head.templates.size() : 0)) {
      texts += describeTemplate(head, one) + '\n';
      rows.push_back(one.rows);
    }
    return
        [use = byteUseOf(head), texts = std::move(texts), rows = std::move(rows)](Napi::Env env) {
          Napi::Object result = Napi::Object::New(env);
          result.Set("bytes", fromByteUse(env, use));
          result.Set("templates", toBuffer(env, texts));
          result.Set("rows", toTypedArray<uint32_t>(env, rows));
          return result;
        };
  };
  return unwrap<Workers>(info[0])->run(work, info[1]);
}

}  // namespace

void defineDecoding(Napi::Object exports) {
  exports.Set("decodeSlack", kDecodeSlack);
  define(exports, "decode", decode);
  define(exports, "report", report);
}

}  // namespace clp::binding
