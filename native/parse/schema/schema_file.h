// Reads the lines of a schema file, in either of upstream's syntaxes.
#pragma once

#include "parse/schema/regex.h"

namespace clp {

struct SchemaFile {
  /// Some text of the file, for an error to point into.
  struct Place {
    size_t line_number;
    std::string_view line;
    /// Where the pattern begins in the line.
    size_t start;

    std::string_view pattern() const { return line.substr(start); }
    [[noreturn]] void fail(const RuleFault& fault) const;
  };

  struct Rule {
    std::string name;
    bool header;
    Regex regex;
    Place place;
  };

  CodeSet delimiters;
  std::vector<Rule> rules;
};

/// Throws `kBadRule`. The result points into `source`.
SchemaFile readSchemaFile(std::string_view source);

}  // namespace clp
