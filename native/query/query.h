#pragma once

#include <cstdint>
#include <optional>

#include "query/kql.h"
#include "query/text_query.h"

namespace clp {

/// What is asked of every block. Immutable, so threads may share it.
struct Query {
  /// Without one, every unit matches.
  std::optional<TextQuery> text;
  /// Select the units that the text query does not match. The filters below still apply.
  bool invert = false;
  /// A filter on events, like those below.
  std::optional<KqlQuery> kql;
  /// The units are lines rather than events. A line has the time and level of its event.
  bool lines = false;
  /// Nanoseconds, both inclusive. With either, events without a time are left out.
  std::optional<int64_t> earliest;
  std::optional<int64_t> latest;
  /// Above `kUnknown`, events without a level are left out.
  Level min_level = Level::kUnknown;
};

}  // namespace clp
