// Decodes a stream of Zstandard frames that someone else wrote, a piece at a time.
#pragma once

#include <memory>
#include <span>
#include <string_view>

struct ZSTD_DCtx_s;

namespace clp {

/// One thread at a time may use it.
class ZstdStream {
 public:
  struct Progress {
    size_t read = 0;
    size_t written = 0;
    /// All that has been read so far is whole frames.
    bool whole = false;
    /// What is wrong with the data after that, or null.
    const char* fault = nullptr;
  };

  ZstdStream();

  /// Goes on until `in` is used up and nothing is held back, or `out` is full.
  Progress decode(std::string_view in, std::span<char> out);

 private:
  std::unique_ptr<ZSTD_DCtx_s, size_t (*)(ZSTD_DCtx_s*)> context_;
  /// How many bytes the decoder would like next, or 0 between frames.
  size_t wanted_ = 0;
};

}  // namespace clp
