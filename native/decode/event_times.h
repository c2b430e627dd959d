#pragma once

#include "decode/block.h"

namespace clp {

/// For each row that starts a timed event, its time in nanoseconds. Other rows are left unset.
PodVector<int64_t> readEventTimes(Block& block);

}  // namespace clp
