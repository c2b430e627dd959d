#pragma once

#include "format/head.h"

namespace clp {

/// Makes the word filter of a block from its literals and words, which are far less than its text.
/// That holds only for what the tokenizer alone has cut, since it puts no boundary within a plain
/// word or a pair. For a block with lines that are kept whole, the filter is empty.
std::string wordFilterOf(const Head& head);

}  // namespace clp
