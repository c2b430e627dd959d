// Reads the packets of a key-value stream, and prints each event as JSON.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "ir/encoded_text.h"

namespace clp::ir {

/// One of the two trees of keys, and the leaves that the current event has in it.
class KeyTree {
 public:
  KeyTree() : nodes_(1), names_(1) {}

  void define(Tag type, uint64_t parent, std::string_view key);
  /// Checks that there is such a leaf.
  Tag typeOf(uint64_t id) const;

  void beginEvent();
  /// `value` is a range of the text that `print` gets.
  void addLeaf(uint64_t leaf, size_t begin, size_t end);
  /// Appends an object, with `prefix` before each of its own keys.
  void print(std::string_view values, std::string_view prefix, Bytes& out) const;
  bool empty() const { return nodes_[0].first_child == 0; }

 private:
  struct Node {
    Tag type = kObjectNode;
    uint32_t parent = 0;
    /// Nodes of different types may share one.
    uint32_t name = 0;
    // The rest holds for the event with this number.
    uint64_t event = 0;
    uint32_t first_child = 0;
    uint32_t last_child = 0;
    uint32_t next = 0;
    size_t begin = 0;
    size_t end = 0;
  };

  struct Name {
    /// With its escapes.
    std::string key;
    uint64_t event = 0;
  };

  std::vector<Node> nodes_;
  std::vector<Name> names_;
  std::map<std::pair<uint64_t, std::string>, uint32_t> name_ids_;
  uint64_t event_ = 0;
};

/// Nothing changes unless a whole packet is read.
class PairReader {
 public:
  void readDefinition(WireReader& in);
  void readEvent(WireReader& in);

  // These are about the last event.
  void printUserPairs(Bytes& out) const { user_.print(view(values_), "", out); }
  bool hasAutoPairs() const { return !auto_.empty(); }
  void printAutoPairs(std::string_view prefix, Bytes& out) const {
    auto_.print(view(values_), prefix, out);
  }

 private:
  void readLeaf(WireReader& in, KeyTree& tree, uint64_t id);
  void readText(WireReader& in, uint8_t tag, Tag type);

  KeyTree user_;
  KeyTree auto_;
  TextDecoder decoder_;
  std::vector<uint64_t> ids_;
  Bytes values_;
  Bytes text_;
};

}  // namespace clp::ir
