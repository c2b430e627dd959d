#include "binding/workers.h"

#include "binding/convert.h"
#include "format/memory.h"

namespace clp::binding {

/// It holds bare handles, since it may be destroyed after its environment.
struct Workers::Job {
  Work work;
  Finish finish;
  std::exception_ptr failure;
  napi_deferred deferred = nullptr;
  napi_ref buffer = nullptr;
};

/// The way back to the JavaScript thread. It outlives the workers while results are on their way.
struct Workers::Channel {
  /// Null once the environment has closed it.
  napi_threadsafe_function function = nullptr;
  size_t pending = 0;
  /// Null once they are destroyed.
  Workers* owner = nullptr;
};

Workers::Workers(Napi::Env env, uint32_t max_threads)
    : env_(env), max_threads_(std::max(max_threads, 1U)), channel_(std::make_shared<Channel>()) {
  channel_->owner = this;
  // This runs before the environment frees the buffers that jobs use.
  const auto closed = [](napi_env /*env*/, void* data, void* /*hint*/) {
    const std::unique_ptr<std::shared_ptr<Channel>> held(
        static_cast<std::shared_ptr<Channel>*>(data));
    Channel& channel = **held;
    if (channel.owner != nullptr) channel.owner->stop();
    channel.function = nullptr;
  };
  NAPI_THROW_IF_FAILED_VOID(
      env, napi_create_threadsafe_function(env, nullptr, nullptr, Napi::String::New(env, "clp"), 0,
                                           1, new std::shared_ptr<Channel>(channel_), closed,
                                           channel_.get(), settle, &channel_->function));
  napi_unref_threadsafe_function(env, channel_->function);
}

Workers::~Workers() {
  stop();
  channel_->owner = nullptr;
  if (channel_->function != nullptr) {
    napi_release_threadsafe_function(channel_->function, napi_tsfn_release);
  }
}

/// Lets the jobs in the queue finish, and joins the threads.
void Workers::stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_all();
  for (std::thread& thread : threads_) thread.join();
  threads_.clear();
}

Napi::Promise Workers::run(Work work, const Napi::Value& buffer) {
  const std::lock_guard lock(mutex_);
  if (stopping_) throw Napi::Error::New(env_, "the workers have stopped");
  if (queue_.size() >= idle_ && threads_.size() < max_threads_) {
    threads_.emplace_back([this] { serve(); });
  }
  auto job = std::make_unique<Job>();
  job->work = std::move(work);
  napi_value promise = nullptr;
  NAPI_THROW_IF_FAILED(env_, napi_create_promise(env_, &job->deferred, &promise), {});
  if (!buffer.IsEmpty()) {
    NAPI_THROW_IF_FAILED(env_, napi_create_reference(env_, buffer, 1, &job->buffer), {});
  }
  if (channel_->pending++ == 0) napi_ref_threadsafe_function(env_, channel_->function);
  queue_.push_back(std::move(job));
  wake_.notify_one();
  return {env_, promise};
}

void Workers::serve() {
  prepareHeap();
  std::unique_lock lock(mutex_);
  for (;;) {
    ++idle_;
    wake_.wait(lock, [this] { return stopping_ || !queue_.empty(); });
    --idle_;
    if (queue_.empty()) return;
    std::unique_ptr<Job> job = std::move(queue_.front());
    queue_.pop_front();
    lock.unlock();
    try {
      job->finish = job->work();
    } catch (const std::exception&) {
      job->failure = std::current_exception();
    }
    job->work = nullptr;
    if (napi_call_threadsafe_function(channel_->function, job.get(), napi_tsfn_nonblocking) ==
        napi_ok) {
      std::ignore = job.release();  // `settle` owns it now
    }
    lock.lock();
  }
}

void Workers::settle(napi_env env, napi_value /*function*/, void* channel, void* job) {
  const std::unique_ptr<Job> done(static_cast<Job*>(job));
  if (env == nullptr) return;
  Channel& way_back = *static_cast<Channel*>(channel);
  if (--way_back.pending == 0) napi_unref_threadsafe_function(env, way_back.function);
  if (done->buffer != nullptr) napi_delete_reference(env, done->buffer);
  try {
    if (done->failure) throw toError(env, done->failure);
    napi_resolve_deferred(env, done->deferred, guarded(env, [&] { return done->finish(env); }));
  } catch (const Napi::Error& error) {
    napi_reject_deferred(env, done->deferred, error.Value());
  }
}

void defineWorkers(Napi::Object exports) {
  define(exports, "openWorkers", [](const Napi::CallbackInfo& info) {
    return wrap(info.Env(), std::make_shared<Workers>(info.Env(), toUint(info[0])));
  });
  define(exports, "closeWorkers", [](const Napi::CallbackInfo& info) {
    handleOf<Workers>(info[0]).reset();
    return info.Env().Undefined();
  });
}

}  // namespace clp::binding
