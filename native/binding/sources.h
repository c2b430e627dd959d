#pragma once

#include <napi.h>

#include "parse/source_profile.h"

namespace clp::binding {

struct SharedProfile : SourceProfile {
  static constexpr napi_type_tag kTag = {0x636c702d6e6f6465, 5};
};

Zone toZone(const Napi::Value& value);

}  // namespace clp::binding
