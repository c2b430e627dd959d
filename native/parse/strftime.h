// Reads timestamps by a format in the notation of C's strftime.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "parse/stamp.h"

namespace clp {

class Strftime {
 public:
  /// Throws `kBadRule` for a directive that is unknown, or a format that gives no date. With
  /// `ambiguous`, its day and month may be in either order.
  explicit Strftime(std::string_view source, bool ambiguous = false);

  const std::string& source() const { return source_; }
  /// The order of its day, month and year.
  DateOrder order() const;

  /// Reads the timestamp that begins at `at`. A fraction after the seconds, and PM or a zone at the
  /// end, are read even if the format does not have them.
  bool readAt(std::string_view line, size_t at, DateOrder order, Stamp& stamp) const;
  /// Reads the first that begins before `limit`.
  bool readFirst(std::string_view line, size_t limit, DateOrder order, Stamp& stamp) const;

 private:
  bool has(std::string_view directives) const;

  std::string source_;
  /// Pairs of a directive and, where that is 0, a literal byte.
  std::string steps_;
  bool ambiguous_;
  bool has_fraction_ = false;
};

}  // namespace clp
