#pragma once

#include "format/head.h"

namespace clp {

/// Makes the word filter of a block from its literals and words, which are far less than its text.
/// That holds only for what the tokenizer alone has cut: it puts no boundary within a plain word or
/// a pair, but for the cases that this finds. For those it gives an empty filter.
std::string wordFilterOf(const Head& head);

}  // namespace clp
