#pragma once

#include <string_view>

#include "format/head.h"

namespace clp {

/// The level that a word such as "WARN" or "err" names, in any case.
Level levelOfWord(std::string_view word);

/// The level that a line of text gives near its start. Only tokens without digits and klog's letter
/// count, so all the lines of one template have the same level.
Level levelOfLine(std::string_view line);

}  // namespace clp
