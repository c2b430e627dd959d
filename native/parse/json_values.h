// What the scalars of a record mean.
#pragma once

#include <string_view>

#include "format/head.h"
#include "parse/json_scanner.h"

namespace clp {

/// The content of a string without its escapes. A lone surrogate becomes U+FFFD. The result is
/// `text` itself if it has none, and otherwise lies in `buffer`.
std::string_view unescapeJson(std::string_view text, Bytes& buffer);

/// Appends any bytes as the content of a string.
void appendEscaped(std::string_view text, Bytes& out);

/// The level of a word, of one of MongoDB's letters, or of a number.
Level levelOfScalar(std::string_view text);

}  // namespace clp
