// IR's form of any text: its variables, and then a logtype with a mark for each.
#pragma once

#include <vector>

#include "ir/wire.h"

namespace clp::ir {

class TextDecoder {
 public:
  /// Reads one encoded text, and appends what it stands for.
  void read(WireReader& in, bool eight_byte, Bytes& out);

 private:
  std::vector<uint64_t> numbers_;
  std::vector<std::string_view> words_;
};

/// It writes the four-byte encoding, and cuts text as upstream does, since its search relies on
/// that.
class TextEncoder {
 public:
  void write(std::string_view text, Bytes& out);

 private:
  void addConstant(std::string_view text);

  Bytes logtype_;
};

}  // namespace clp::ir
