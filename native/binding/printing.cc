#include "binding/convert.h"
#include "binding/queries.h"
#include "query/grep_layout.h"

namespace clp::binding {
namespace {

Napi::Value findSpans(const Napi::CallbackInfo& info) {
  const std::shared_ptr<SharedQuery> query = unwrap<SharedQuery>(info[0]);
  Bytes padded;
  append(padded, viewOf(info[1]));
  std::vector<uint32_t> offsets;
  if (query->text) {
    for (const Span& span : query->text->spansIn(view(padded))) {
      offsets.insert(offsets.end(),
                     {static_cast<uint32_t>(span.begin), static_cast<uint32_t>(span.end)});
    }
  }
  return toTypedArray<uint32_t>(info.Env(), offsets);
}

template <class Item>
std::span<const Item> itemsOf(const Napi::Value& words) {
  const auto array = words.As<Napi::Uint32Array>();
  return {reinterpret_cast<const Item*>(array.Data()), array.ByteLength() / sizeof(Item)};
}

Napi::Value layOutBatch(const Napi::CallbackInfo& info) {
  const auto batch = info[0].As<Napi::Object>();
  const auto spec = info[2].As<Napi::Object>();
  GrepLayout layout;
  layout.sources = mapArray(spec.Get("sources"), [](const Napi::Value& value) {
    const auto source = value.As<Napi::Object>();
    return GrepLayout::Source{toString(source.Get("name")),
                              asUnsigned(source.Get("line").As<Napi::Number>().Int64Value())};
  });
  layout.names = spec.Get("sourceNames").ToBoolean();
  layout.line_numbers = spec.Get("lineNumbers").ToBoolean();
  layout.color = spec.Get("color").ToBoolean();
  layout.highlights = itemsOf<uint32_t>(spec.Get("highlights"));
  const std::string_view text = viewOf(batch.Get("text"));
  Bytes out;
  out.room(2 * text.size());
  layOut(text, itemsOf<PrintedUnit>(batch.Get("units")), itemsOf<ShownUnit>(info[1]), layout, out);
  return toBuffer(info.Env(), view(out));
}

}  // namespace

void definePrinting(Napi::Object exports) {
  define(exports, "findSpans", findSpans);
  define(exports, "layOut", layOutBatch);
}

}  // namespace clp::binding
