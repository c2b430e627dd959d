// A scan is the search of one block. It takes steps, one at a time, each of which is a job.
#include "binding/convert.h"
#include "binding/workers.h"
#include "query/grep_layout.h"
#include "query/selection.h"
#include "query/unit_printer.h"

namespace clp::binding {
namespace {

constexpr size_t kBatchBytes = size_t{512} << 10;

struct SharedQuery : Query {
  static constexpr napi_type_tag kTag = {0x636c702d6e6f6465, 2};
};

struct Scan {
  static constexpr napi_type_tag kTag = {0x636c702d6e6f6465, 3};

  Scan(std::shared_ptr<SharedQuery> of, std::string_view head, std::vector<uint8_t> sources)
      : query(std::move(of)), block(head), selection(block, *query, std::move(sources)) {}

  /// Copies the body, so that the caller may reuse its buffer.
  void take(std::string_view stored) {
    if (block.hasBody()) return;
    append(body, stored);
    block.setBody(view(body));
  }

  std::shared_ptr<SharedQuery> query;
  Bytes body;
  Block block;
  Selection selection;
  std::optional<UnitPrinter> printer;
};

std::string toString(const Napi::Value& buffer) { return std::string(viewOf(buffer)); }

Napi::Value compileQuery(const Napi::CallbackInfo& info) {
  const auto spec = info[0].As<Napi::Object>();
  auto query = std::make_shared<SharedQuery>();
  if (const Napi::Value patterns = spec.Get("patterns"); !patterns.IsUndefined()) {
    const PatternOptions options{spec.Get("wholeLine").ToBoolean(),
                                 mapArray(spec.Get("caseClasses"), [](const Napi::Value& one) {
                                   return mapArray(one, toString);
                                 })};
    query->text.emplace(mapArray(patterns, toString), options);
  }
  query->invert = spec.Get("invert").ToBoolean();
  query->lines = spec.Get("lines").ToBoolean();
  if (const Napi::Value time = spec.Get("earliest"); !time.IsUndefined())
    query->earliest = toInt64(time);
  if (const Napi::Value time = spec.Get("latest"); !time.IsUndefined())
    query->latest = toInt64(time);
  query->min_level = static_cast<Level>(toUint(spec.Get("minLevel")));
  return wrap(info.Env(), std::move(query));
}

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

Napi::Value openScan(const Napi::CallbackInfo& info) {
  std::vector<uint8_t> sources;
  if (!info[3].IsUndefined()) sources.assign(viewOf(info[3]).begin(), viewOf(info[3]).end());
  const auto work = [query = unwrap<SharedQuery>(info[1]), head = viewOf(info[2]),
                     sources = std::move(sources)]() -> Finish {
    auto scan = std::make_shared<Scan>(query, head, sources);
    return [scan, counts = scan->selection.countFromHead()](Napi::Env env) {
      Napi::Object result = Napi::Object::New(env);
      result.Set("scan", wrap(env, scan));
      result.Set("sources", scan->block.head().source_count);
      if (counts) result.Set("counts", toTypedArray<uint32_t>(env, *counts));
      return result;
    };
  };
  return unwrap<Workers>(info[0])->run(work, info[2]);
}

Napi::Value countUnits(const Napi::CallbackInfo& info) {
  const auto work = [scan = unwrap<Scan>(info[1]), body = viewOf(info[2])]() -> Finish {
    scan->take(body);
    return [counts = scan->selection.count()](Napi::Env env) {
      return toTypedArray<uint32_t>(env, counts);
    };
  };
  return unwrap<Workers>(info[0])->run(work, info[2]);
}

Finish printBatch(Scan& scan) {
  if (!scan.printer) throw std::logic_error("the scan has not selected its units");
  const auto batch = std::make_shared<Batch>(scan.printer->print(kBatchBytes));
  scan.selection.stats().rows_rebuilt += batch->rows;
  return [batch, done = scan.printer->done()](Napi::Env env) {
    Napi::Object result = Napi::Object::New(env);
    result.Set("text", toBuffer(env, view(batch->text)));
    result.Set("units", toTypedArray<uint32_t>(env, batch->units));
    result.Set("times", toTypedArray<int64_t>(env, batch->times));
    result.Set("last", done);
    return result;
  };
}

Napi::Value firstBatch(const Napi::CallbackInfo& info) {
  std::optional<std::vector<UnitRange>> ranges;
  if (!info[4].IsUndefined()) {
    ranges = mapArray(info[4], [](const Napi::Value& value) {
      const auto range = value.As<Napi::Object>();
      return UnitRange{toUint(range.Get("source")), toUint(range.Get("begin")),
                       toUint(range.Get("end"))};
    });
  }
  const auto work = [scan = unwrap<Scan>(info[1]), body = viewOf(info[2]),
                     with_times = info[3].ToBoolean().Value(), ranges = std::move(ranges)] {
    scan->take(body);
    PodVector<Unit> units = ranges ? scan->selection.pick(*ranges) : scan->selection.list();
    const int64_t* times = with_times && !units.empty() ? scan->selection.times().data() : nullptr;
    scan->printer.emplace(scan->block, std::move(units), times);
    return printBatch(*scan);
  };
  return unwrap<Workers>(info[0])->run(work, info[2]);
}

Napi::Value nextBatch(const Napi::CallbackInfo& info) {
  return unwrap<Workers>(info[0])->run(
      [scan = unwrap<Scan>(info[1])] { return printBatch(*scan); });
}

Napi::Value closeScan(const Napi::CallbackInfo& info) {
  const std::shared_ptr<Scan> scan = unwrap<Scan>(info[0]);
  handleOf<Scan>(info[0]).reset();
  const SearchStats& stats = scan->selection.stats();
  Napi::Object result = Napi::Object::New(info.Env());
  result.Set("templatesNever", stats.templates_never);
  result.Set("templatesMaybe", stats.templates_maybe);
  result.Set("templatesAlways", stats.templates_always);
  result.Set("linesTested", stats.rows_tested);
  result.Set("linesRebuilt", stats.rows_rebuilt);
  return result;
}

}  // namespace

void defineSearching(Napi::Object exports) {
  define(exports, "compileQuery", compileQuery);
  define(exports, "findSpans", findSpans);
  define(exports, "layOut", layOutBatch);
  define(exports, "openScan", openScan);
  define(exports, "countUnits", countUnits);
  define(exports, "firstBatch", firstBatch);
  define(exports, "nextBatch", nextBatch);
  define(exports, "closeScan", closeScan);
}

}  // namespace clp::binding
