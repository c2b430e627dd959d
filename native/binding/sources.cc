// The user's rules, the profile of a source, and where to cut it.
#include "binding/sources.h"

#include "binding/convert.h"
#include "binding/workers.h"
#include "parse/cuts.h"
#include "parse/probe.h"

namespace clp::binding {
namespace {

struct SharedRules : SourceRules {
  static constexpr napi_type_tag kTag = {0x636c702d6e6f6465, 4};
};

/// Compiles one property, if it is there. An error says in `rule` which it was.
template <class Compiled>
std::optional<Compiled> compileRule(const Napi::Object& spec, const char* name) {
  try {
    return ifDefined(spec.Get(name),
                     [](const Napi::Value& source) { return Compiled(viewOf(source)); });
  } catch (const Error&) {
    Napi::Error error = toError(spec.Env(), std::current_exception());
    error.Set("rule", name);
    throw std::move(error);
  }
}

Napi::Value compileRules(const Napi::CallbackInfo& info) {
  const auto spec = info[0].As<Napi::Object>();
  auto rules = std::make_shared<SharedRules>();
  rules->zone = ifDefined(spec.Get("zone"), toZone);
  rules->year = ifDefined(spec.Get("year"),
                          [](const Napi::Value& year) { return year.ToNumber().Int32Value(); });
  rules->format = compileRule<Strftime>(spec, "timestampFormat");
  rules->event_start = compileRule<LineStart>(spec, "eventStart");
  if (std::optional<Schema> schema = compileRule<Schema>(spec, "schema")) {
    rules->schema = std::make_shared<Schema>(std::move(*schema));
  }
  rules->schema_names_fields = spec.Get("schemaNamesFields").ToBoolean();
  return wrap(info.Env(), std::move(rules));
}

Napi::Value probe(const Napi::CallbackInfo& info) {
  const int64_t modified = info[1].As<Napi::Number>().Int64Value();
  const auto profile = std::make_shared<SharedProfile>(SharedProfile{probeSource(
      viewOf(info[0]), modified, info[2].IsUndefined() ? nullptr : unwrap<SharedRules>(info[2]))});
  Napi::Object result = Napi::Object::New(info.Env());
  result.Set("profile", wrap(info.Env(), profile));
  result.Set("wrapper", static_cast<uint32_t>(profile->wrapper));
  result.Set("orderGuessed", profile->order_guessed);
  return result;
}

/// The arguments from `first` on are the text, its profile and its state.
Work cutting(const Napi::CallbackInfo& info, size_t first) {
  return [text = viewOf(info[first]), profile = unwrap<SharedProfile>(info[first + 1]),
          state = toEventState(info[first + 2])]() -> Finish {
    return [cut = findLastCut(text, *profile, state)](Napi::Env env) {
      Napi::Object result = Napi::Object::New(env);
      result.Set("offset", cut.offset);
      result.Set("withinLine", cut.within_line);
      result.Set("state", fromEventState(env, cut.state));
      return result;
    };
  };
}

Napi::Value findCut(const Napi::CallbackInfo& info) {
  return unwrap<Workers>(info[0])->run(cutting(info, 1), info[1]);
}

Napi::Value findCutNow(const Napi::CallbackInfo& info) { return cutting(info, 0)()(info.Env()); }

Napi::Value countLines(const Napi::CallbackInfo& info) {
  return Napi::Number::New(info.Env(),
                           static_cast<double>(std::ranges::count(viewOf(info[0]), '\n')));
}

Napi::Value parseTime(const Napi::CallbackInfo& info) {
  const std::shared_ptr<SharedProfile> profile = unwrap<SharedProfile>(info[1]);
  Stamp stamp;
  std::optional<RecentTime> none;
  const std::optional<int64_t> time =
      timeInValue(viewOf(info[0]), *profile, stamp).read(*profile, none);
  return time ? Napi::BigInt::New(info.Env(), *time) : info.Env().Undefined();
}

}  // namespace

Zone toZone(const Napi::Value& value) {
  const auto object = value.As<Napi::Object>();
  Zone zone{mapArray(object.Get("changes"),
                     [](const Napi::Value& one) { return one.ToNumber().Int64Value(); }),
            mapArray(object.Get("offsets"),
                     [](const Napi::Value& one) { return one.ToNumber().Int32Value(); })};
  if (zone.offsets.size() != zone.changes.size() + 1)
    throw Napi::RangeError::New(value.Env(), "no such zone");
  return zone;
}

void defineSources(Napi::Object exports) {
  exports.Set("probeBytes", kProbeBytes);
  define(exports, "compileRules", compileRules);
  define(exports, "probeSource", probe);
  define(exports, "findCut", findCut);
  define(exports, "findCutNow", findCutNow);
  define(exports, "countLines", countLines);
  define(exports, "parseTime", parseTime);
}

}  // namespace clp::binding
