// What `clp info` tells of a block. It comes from the head alone.
#pragma once

#include <string>
#include <vector>

#include "format/head.h"

namespace clp {

/// Stored bytes by purpose. A frame that several columns share is divided by their unpacked sizes.
struct ByteUse {
  double templates = 0;
  double dictionaries = 0;
  double template_ids = 0;
  double times = 0;
  double variables = 0;
};

ByteUse byteUseOf(const Head& head);

/// The template's text, with a placeholder such as `<int>` for each slot.
std::string describeTemplate(const Head& head, const Template& one);

}  // namespace clp
