// Works out a source's profile from its start.
#pragma once

#include "parse/source_profile.h"

namespace clp {

/// How much of a source's start decides where its lines have their time.
inline constexpr size_t kProbeBytes = size_t{64} << 10;

/// `modified` is the source's mtime, in seconds. For the order of day and month, it reads as much
/// of `start` as it takes. `rules` may be null.
SourceProfile probeSource(std::string_view start, int64_t modified,
                          std::shared_ptr<const SourceRules> rules = nullptr);

}  // namespace clp
