#include "format/zstd_stream.h"

#include <zstd.h>

#include <algorithm>
#include <new>

namespace clp {

ZstdStream::ZstdStream() : context_(ZSTD_createDCtx(), ZSTD_freeDCtx) {
  if (!context_) throw std::bad_alloc();
  // As much as "zstd --long" can ask for.
  ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax,
                         ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
}

ZstdStream::Progress ZstdStream::decode(std::string_view in, std::span<char> out) {
  constexpr size_t kBlockHeader = 3;
  Progress done;
  for (bool moved = true; moved && done.written < out.size();) {
    // A call that fails does not say what it wrote. So it gets one block at most, and the header or
    // the checksum that follows is left for the next.
    const size_t step = wanted_ > kBlockHeader ? wanted_ - kBlockHeader : 1;
    ZSTD_inBuffer from{in.data(), std::min(in.size(), done.read + step), done.read};
    if (wanted_ == 0 && from.pos == from.size) break;
    ZSTD_outBuffer to{out.data(), out.size(), done.written};
    wanted_ = ZSTD_decompressStream(context_.get(), &to, &from);
    if (ZSTD_isError(wanted_) != 0) {
      done.fault = ZSTD_getErrorName(wanted_);
      break;
    }
    moved = from.pos != done.read || to.pos != done.written;
    done.read = from.pos;
    done.written = to.pos;
  }
  done.whole = wanted_ == 0;
  return done;
}

}  // namespace clp
