// A scan is the search of one block. It takes steps, one at a time, each of which is a job.
#include "binding/convert.h"
#include "binding/queries.h"
#include "binding/workers.h"
#include "query/projection.h"
#include "query/selection.h"
#include "query/tally.h"
#include "query/unit_printer.h"

namespace clp::binding {
namespace {

constexpr size_t kBatchBytes = size_t{512} << 10;

struct Scan {
  static constexpr napi_type_tag kTag = {0x636c702d6e6f6465, 3};

  Scan(std::shared_ptr<SharedQuery> of, std::string_view head, BlockSources sources)
      : query(std::move(of)), block(head), selection(block, *query, std::move(sources)) {}

  /// Copies the body, so that the caller may reuse its buffer.
  void take(std::string_view stored) {
    if (block.hasBody()) return;
    append(body, stored);
    block.setBody(view(body));
  }

  /// The units in `ranges`, or else those that match.
  PodVector<Unit> select(std::string_view stored,
                         const std::optional<std::vector<UnitRange>>& ranges) {
    take(stored);
    return ranges ? selection.pick(*ranges) : selection.list();
  }

  std::shared_ptr<SharedQuery> query;
  Bytes body;
  Block block;
  Selection selection;
  std::optional<UnitPrinter> printer;
};

Napi::Value openScan(const Napi::CallbackInfo& info) {
  BlockSources sources;
  if (!info[3].IsUndefined()) sources.wanted.assign(viewOf(info[3]).begin(), viewOf(info[3]).end());
  sources.labels = mapArray(info[4], toString);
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
  const auto fields = std::make_shared<Bytes>();
  projectFields(*batch, scan.query->fields, *fields);
  return [batch, fields, done = scan.printer->done()](Napi::Env env) {
    Napi::Object result = Napi::Object::New(env);
    result.Set("text", toBuffer(env, view(batch->text)));
    result.Set("units", toTypedArray<uint32_t>(env, batch->units));
    result.Set("times", toTypedArray<int64_t>(env, batch->times));
    result.Set("fields", Napi::String::New(env, fields->data(), fields->size()));
    result.Set("last", done);
    return result;
  };
}

std::vector<UnitRange> toRanges(const Napi::Value& list) {
  return mapArray(list, [](const Napi::Value& value) {
    const auto range = value.As<Napi::Object>();
    return UnitRange{toUint(range.Get("source")), toUint(range.Get("begin")),
                     toUint(range.Get("end"))};
  });
}

Napi::Value tallyUnits(const Napi::CallbackInfo& info) {
  const auto spec = info[3].As<Napi::Object>();
  const auto work = [scan = unwrap<Scan>(info[1]), body = viewOf(info[2]),
                     by = spec.Get("by").ToString().Utf8Value(),
                     path = ifDefined(spec.Get("path"), toPath),
                     interval = ifDefined(spec.Get("interval"), toInt64),
                     ranges = ifDefined(info[4], toRanges)]() -> Finish {
    const PodVector<Unit> units = scan->select(body, ranges);
    const auto count = [&] {
      if (units.empty()) return Tally(scan->block.head());
      if (path) return tallyField(scan->block, units, *path);
      if (interval > 0)
        return tallyTimes(scan->block, units, scan->selection.times().data(), *interval);
      return by == "level" ? tallyLevels(scan->block, units) : tallyPaths(scan->block, units);
    };
    return [tally = std::make_shared<Tally>(count())](Napi::Env env) {
      Napi::Array keys = Napi::Array::New(env, tally->keys.size());
      for (uint32_t i = 0; i < tally->keys.size(); ++i) {
        keys.Set(i, Napi::String::New(env, tally->keys[i].data(), tally->keys[i].size()));
      }
      Napi::Object result = Napi::Object::New(env);
      result.Set("keys", keys);
      result.Set("counts", toTypedArray<uint32_t>(env, tally->counts));
      result.Set("missing", toTypedArray<uint32_t>(env, tally->missing));
      return result;
    };
  };
  return unwrap<Workers>(info[0])->run(work, info[2]);
}

Napi::Value firstBatch(const Napi::CallbackInfo& info) {
  const auto work = [scan = unwrap<Scan>(info[1]), body = viewOf(info[2]),
                     with_times = info[3].ToBoolean().Value(),
                     ranges = ifDefined(info[4], toRanges)] {
    PodVector<Unit> units = scan->select(body, ranges);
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
  define(exports, "openScan", openScan);
  define(exports, "countUnits", countUnits);
  define(exports, "tallyUnits", tallyUnits);
  define(exports, "firstBatch", firstBatch);
  define(exports, "nextBatch", nextBatch);
  define(exports, "closeScan", closeScan);
}

}  // namespace clp::binding
