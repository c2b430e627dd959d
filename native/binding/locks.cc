// flock, which Node lacks. The system drops such a lock when its holder dies, so it tells a living
// writer from a dead one across threads, containers and restarts, as no process id can.
#include "binding/convert.h"

#ifndef _WIN32
#include <sys/file.h>

#include <cerrno>
#endif

namespace clp::binding {
namespace {

const char* tryLock([[maybe_unused]] int descriptor) {
#ifndef _WIN32
  if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) return "locked";
  if (errno == EWOULDBLOCK) return "busy";
#endif
  return "unsupported";
}

}  // namespace

void defineLocks(Napi::Object exports) {
  define(exports, "tryLock", [](const Napi::CallbackInfo& info) -> Napi::Value {
    return Napi::String::New(info.Env(), tryLock(info[0].As<Napi::Number>().Int32Value()));
  });
}

}  // namespace clp::binding
