// The fields of text events: key=value pairs, and what the block's schema names. Both are defined
// on the bytes of the lines. They are handed on as a JSON record, so that all that reads records
// reads them too.
#pragma once

#include <memory>
#include <vector>

#include "format/head.h"
#include "parse/json_paths.h"
#include "parse/schema/schema.h"

namespace clp {

class TextRecordMaker {
 public:
  /// `head` must outlive this.
  explicit TextRecordMaker(const Head& head) : schema_source_(head.schema) {}

  /// Valid until the next call, and followed by `kPadding` readable bytes. Where the schema gives a
  /// field, pairs of that name are left out.
  std::string_view recordOf(std::string_view event);

 protected:
  /// Null if the block has none. It is compiled when it is first needed.
  const Schema* schema();

 private:
  void add(std::string_view key, std::string_view value, bool escaped);

  const std::string& schema_source_;
  std::shared_ptr<const Schema> schema_;
  std::vector<Variable> variables_;
  std::vector<std::string_view> named_;
  Bytes record_;
};

class TextFields : public TextRecordMaker {
 public:
  /// Finds the templates whose rows may have a field at one of the paths, or with none, any field.
  TextFields(const Head& head, std::span<const JsonPath> paths);

  bool mayBeInRowOf(uint32_t id) const { return in_row_[id] != 0; }
  bool mayBeInEventOf(uint32_t id) const { return in_continuation_ || mayBeInRowOf(id); }

 private:
  /// A line with such a field holds one of these.
  std::vector<std::string> signsOf(std::span<const JsonPath> paths);

  std::vector<uint8_t> in_row_;
  bool in_continuation_ = false;
};

}  // namespace clp
