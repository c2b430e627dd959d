#include "binding/convert.h"

namespace clp::binding {

std::span<char> bytesOf(const Napi::Value& value) {
  const auto buffer = value.As<Napi::Buffer<char>>();
  return {buffer.Data(), buffer.Length()};
}

std::string_view viewOf(const Napi::Value& value) {
  const std::span<char> bytes = bytesOf(value);
  return {bytes.data(), bytes.size()};
}

std::string_view paddedViewOf(const Napi::Value& value, size_t size) {
  const std::string_view bytes = viewOf(value);
  if (size + kPadding > bytes.size()) throw Napi::RangeError::New(value.Env(), "no padding");
  return bytes.substr(0, size);
}

std::string toString(const Napi::Value& buffer) { return std::string(viewOf(buffer)); }

JsonPath toPath(const Napi::Value& parts) {
  JsonPath path = mapArray(parts, [](const Napi::Value& part) {
    return part.IsNull() ? std::nullopt : std::optional(toString(part));
  });
  if (path.empty() || path.size() > kMaxPathParts)
    throw Napi::RangeError::New(parts.Env(), "no such path");
  return path;
}

uint32_t toUint(const Napi::Value& value) { return value.As<Napi::Number>().Uint32Value(); }

int64_t toInt64(const Napi::Value& bigint) {
  bool lossless = false;
  const int64_t value = bigint.As<Napi::BigInt>().Int64Value(&lossless);
  if (!lossless) throw Napi::RangeError::New(bigint.Env(), "a time does not fit 64 bits");
  return value;
}

Napi::Buffer<char> toBuffer(Napi::Env env, std::string_view bytes) {
  return Napi::Buffer<char>::Copy(env, bytes.data(), bytes.size());
}

EventState toEventState(const Napi::Value& value) {
  EventState state;
  if (value.IsUndefined()) return state;
  const auto object = value.As<Napi::Object>();
  state.open = object.Get("open").ToBoolean();
  if (object.Has("time")) state.time = toInt64(object.Get("time"));
  state.level = static_cast<Level>(toUint(object.Get("level")));
  if (object.Has("recent"))
    state.recent = {toInt64(object.Get("recent")), object.Get("year").ToNumber()};
  return state;
}

Napi::Object fromEventState(Napi::Env env, const EventState& state) {
  Napi::Object object = Napi::Object::New(env);
  object.Set("open", state.open);
  if (state.time) object.Set("time", Napi::BigInt::New(env, *state.time));
  object.Set("level", static_cast<uint32_t>(state.level));
  if (state.recent) {
    object.Set("recent", Napi::BigInt::New(env, state.recent->seconds));
    object.Set("year", state.recent->year);
  }
  return object;
}

Napi::Error toError(Napi::Env env, const std::exception_ptr& exception) {
  const auto make = [env](const char* code, const char* message) {
    Napi::Error error = Napi::Error::New(env, message);
    error.Set("code", code);
    return error;
  };
  try {
    std::rethrow_exception(exception);
  } catch (const Error& error) {
    constexpr std::array kCodes = {"CLP_DAMAGED", "CLP_NEWER_FORMAT", "CLP_BAD_QUERY",
                                   "CLP_BAD_RULE"};
    return make(kCodes[static_cast<size_t>(error.code())], error.what());
  } catch (const std::bad_alloc&) {
    return make("CLP_OUT_OF_MEMORY", "out of memory; try fewer threads");
  } catch (const std::exception& error) {
    return make("CLP_INTERNAL", error.what());
  }
}

}  // namespace clp::binding
