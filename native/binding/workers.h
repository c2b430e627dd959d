// The addon's own threads. libuv's pool has only four, and file I/O needs them.
#pragma once

#include <napi.h>

#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

namespace clp::binding {

/// Builds a job's result. It runs on the JavaScript thread.
using Finish = std::function<Napi::Value(Napi::Env)>;
/// Does a job. It runs on a worker, so it must touch no JavaScript value.
using Work = std::function<Finish()>;

/// Runs jobs in the order given, on threads that start when they are needed. The process stays
/// alive only while a job is pending. All members are for the JavaScript thread.
class Workers {
 public:
  static constexpr napi_type_tag kTag = {0x636c702d6e6f6465, 1};

  Workers(Napi::Env env, uint32_t max_threads);
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  ~Workers();

  /// `buffer`, unless it is empty, is kept alive until the job ends.
  Napi::Promise run(Work work, const Napi::Value& buffer = {});

 private:
  struct Job;
  struct Channel;

  void serve();
  void stop();
  static void settle(napi_env env, napi_value function, void* channel, void* job);

  Napi::Env env_;
  uint32_t max_threads_;
  std::shared_ptr<Channel> channel_;
  std::vector<std::thread> threads_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<std::unique_ptr<Job>> queue_;
  size_t idle_ = 0;
  bool stopping_ = false;
};

}  // namespace clp::binding
