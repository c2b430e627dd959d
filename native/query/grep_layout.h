// Lays out results as grep prints them: "name:line:text", with "-" for context and "--" between
// groups.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "query/unit_printer.h"

namespace clp {

/// A unit to print. lib/archive/search/printer.ts writes these fields in this order.
struct ShownUnit {
  static constexpr uint32_t kContext = 1;
  static constexpr uint32_t kAfterGap = 2;

  /// Its place in the batch.
  uint32_t unit;
  uint32_t flags;
};

struct GrepLayout {
  struct Source {
    std::string name;
    /// The number of the block's first line of it.
    uint64_t first_line;
  };

  std::vector<Source> sources;
  bool names = false;
  bool line_numbers = false;
  bool color = false;
  /// The starts and ends of the stretches of the batch's text to colour, in order.
  std::span<const uint32_t> highlights;
};

/// Throws `std::out_of_range` if the arguments do not fit one another.
void layOut(std::string_view text, std::span<const PrintedUnit> units,
            std::span<const ShownUnit> shown, const GrepLayout& layout, Bytes& out);

}  // namespace clp
