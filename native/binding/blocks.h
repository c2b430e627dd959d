// What the functions that encode blocks share.
#pragma once

#include "binding/convert.h"
#include "binding/workers.h"
#include "encode/block_encoder.h"

namespace clp::binding {

EncodeOptions toEncodeOptions(const Napi::Value& value);
Napi::Array fromSummaries(Napi::Env env, const std::vector<SourceSummary>& summaries);
/// Gives an array of them.
Finish finishBlocks(std::vector<EncodedBlock> blocks);

/// It keeps its buffers until the thread ends.
BlockEncoder& encoderOfThread();

}  // namespace clp::binding
