// Slots with the same key share a column, across templates. A key only affects size.
#pragma once

#include <cstdint>
#include <string_view>

#include "encode/key_prefixes.h"
#include "parse/skeleton.h"

namespace clp {

/// Keys for the slots of some text, in order: each is the text just before the slot, reaching back
/// over earlier slots until it has enough letters to tell one message from another.
class TextKeys {
 public:
  /// `literal` is the text since the last slot. 32 readable bytes must follow it.
  uint64_t next(std::string_view literal);

 private:
  uint64_t key_ = 0;
  unsigned chained_ = 0;
};

struct SlotKey {
  uint64_t key : 63;
  /// The slot is part of a JSON key.
  uint64_t in_name : 1;
};

enum class RecordForm : uint8_t { kInvalid, kEscapedKeys, kPlainKeys };

/// Keys the slots of a JSON record by their full path, and by the text before them in their string.
/// `text` is as a template's, with 32 readable bytes after it, and `values` are those of one row.
/// The same pass gives the top-level keys to `prefixes`.
RecordForm keyRecordSlots(std::string_view text, const uint64_t* values, const SlotKind* kinds,
                          SlotKey* keys, KeyPrefixes& prefixes);

}  // namespace clp
