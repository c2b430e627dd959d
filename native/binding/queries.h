#pragma once

#include <napi.h>

#include "query/query.h"

namespace clp::binding {

struct SharedQuery : Query {
  static constexpr napi_type_tag kTag = {0x636c702d6e6f6465, 2};

  /// The fields that each batch gives beside its text.
  std::vector<JsonPath> fields;
};

}  // namespace clp::binding
