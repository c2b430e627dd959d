#pragma once

#include <span>

#include "parse/json_paths.h"
#include "query/unit_printer.h"

namespace clp {

/// Appends a line for each unit of the batch and each path: the value there, as it is written, an
/// array if there are several, or nothing if neither the event nor its attributes have one.
void projectFields(const Head& head, const Batch& batch, std::span<const JsonPath> paths,
                   Bytes& out);

}  // namespace clp
