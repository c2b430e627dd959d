// Writes JSON records as the packets of a key-value stream.
#pragma once

#include <array>
#include <vector>

#include "ir/encoded_text.h"
#include "parse/intern_table.h"
#include "parse/json_scanner.h"

namespace clp::ir {

class PairWriter : public JsonVisitor {
 public:
  /// Both texts must be valid records. A key of `automatic` loses one "@" at its start. Of the
  /// members of an object that have one key, the last counts.
  void write(std::string_view automatic, std::string_view user, Bytes& out);

  // For the scanner.
  bool key(std::string_view key);
  void endKey() { open_.pop_back(); }
  static bool enter(JsonKind kind) { return kind == JsonKind::kObject; }
  void value(JsonKind kind, std::string_view text, bool in_array);

 private:
  /// A member of an object. Those of its own value follow it.
  struct Member {
    std::string_view key;
    JsonKind kind = JsonKind::kBare;
    std::string_view text = {};
    /// Where the next member of its parent is.
    size_t end = 0;
  };

  void writeRecord(std::string_view record, bool automatic, Bytes& out);
  void writeObject(size_t begin, size_t end, uint32_t parent, Bytes& out);
  /// Defines it first, if it is new.
  uint32_t nodeOf(Tag type, uint32_t parent, std::string_view key, Bytes& out);
  /// Puts the value in `value_`, and returns its type.
  Tag encodeValue(const Member& member);
  int64_t signedId(uint32_t id) const { return automatic_ ? ~int64_t{id} : id; }

  /// Those of the user, and the auto-generated ones. A node's id is its number plus 1.
  std::array<StringTable, 2> nodes_;
  bool automatic_ = false;
  std::vector<Member> members_;
  std::vector<size_t> open_;
  TextEncoder encoder_;
  Bytes ids_;
  Bytes values_;
  Bytes value_;
  Bytes name_;
  Bytes unescaped_;
};

}  // namespace clp::ir
