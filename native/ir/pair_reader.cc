#include "ir/pair_reader.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "format/numbers.h"
#include "parse/json_values.h"

namespace clp::ir {
namespace {

void printDouble(double value, Bytes& out) {
  if (!std::isfinite(value)) return append(out, "null");
  char* const begin = out.room(kMaxPrintedValue);
  const std::string_view printed(begin, std::to_chars(begin, begin + kMaxPrintedValue, value).ptr);
  const bool whole = printed.find_first_of(".e") == std::string_view::npos;
  out.commit(printed.end());
  if (whole) append(out, ".0");
}

}  // namespace

void KeyTree::define(Tag type, uint64_t parent, std::string_view key) {
  if (parent >= nodes_.size() || nodes_[parent].type != kObjectNode)
    throwDamaged("a key has no parent");
  const auto [named, added] = name_ids_.try_emplace({parent, std::string(key)}, names_.size());
  if (added) {
    Bytes escaped;
    appendEscaped(key, escaped);
    names_.push_back({std::string(view(escaped))});
  }
  nodes_.push_back({.type = type, .parent = static_cast<uint32_t>(parent), .name = named->second});
}

Tag KeyTree::typeOf(uint64_t id) const {
  if (id == 0 || id >= nodes_.size()) throwDamaged("an event names no key");
  return nodes_[id].type;
}

void KeyTree::beginEvent() { nodes_[0] = {.event = ++event_}; }

void KeyTree::addLeaf(uint64_t leaf, size_t begin, size_t end) {
  uint32_t child = 0;
  for (auto id = static_cast<uint32_t>(leaf);; child = std::exchange(id, nodes_[id].parent)) {
    Node& node = nodes_[id];
    const bool met = node.event == event_;
    if (met ? child == 0 || node.end != 0
            : std::exchange(names_[node.name].event, event_) == event_)
      throwDamaged("an event has a key twice");
    if (!met) node = {node.type, node.parent, node.name, event_};
    if (child == 0) {
      node.begin = begin;
      node.end = end;
    } else {
      (node.last_child == 0 ? node.first_child : nodes_[node.last_child].next) = child;
      node.last_child = child;
    }
    if (met) return;
  }
}

/// It does not recurse, since a tree may have any depth.
void KeyTree::print(std::string_view values, std::string_view prefix, Bytes& out) const {
  out.push('{');
  for (uint32_t id = nodes_[0].first_child; id != 0;) {
    const Node& node = nodes_[id];
    out.push('"');
    if (node.parent == 0) append(out, prefix);
    append(out, names_[node.name].key);
    append(out, "\":");
    if (node.first_child != 0) {
      out.push('{');
      id = node.first_child;
      continue;
    }
    append(out, values.substr(node.begin, node.end - node.begin));
    for (; nodes_[id].next == 0 && nodes_[id].parent != 0; id = nodes_[id].parent) out.push('}');
    id = nodes_[id].next;
    if (id != 0) out.push(',');
  }
  out.push('}');
}

void PairReader::readDefinition(WireReader& in) {
  const auto type = static_cast<Tag>(in.tag());
  const uint8_t parent_tag = in.tag();
  if (!isAmong(parent_tag, kParentId, 3)) throwDamaged("a key has no parent");
  const int64_t parent = in.numberAfter(parent_tag, kParentId);
  const uint8_t key_tag = in.tag();
  if (!isAmong(key_tag, kString, 3)) throwDamaged("a key has no name");
  (parent < 0 ? auto_ : user_)
      .define(type, asUnsigned(parent < 0 ? ~parent : parent), in.bytesAfter(key_tag, kString));
}

void PairReader::readEvent(WireReader& in) {
  user_.beginEvent();
  auto_.beginEvent();
  values_.clear();
  ids_.clear();
  while (isAmong(in.peek(), kNodeId, 3)) {
    const uint8_t tag = in.tag();
    const int64_t id = in.numberAfter(tag, kNodeId);
    if (id >= 0) {
      ids_.push_back(asUnsigned(id));
    } else if (ids_.empty()) {
      readLeaf(in, auto_, asUnsigned(~id));
    } else {
      throwDamaged("an auto-generated key follows a user's");
    }
  }
  if (ids_.empty() && in.tag() != kEmpty) throwDamaged("a tag is unknown or out of place");
  for (const uint64_t id : ids_) readLeaf(in, user_, id);
}

void PairReader::readLeaf(WireReader& in, KeyTree& tree, uint64_t id) {
  const Tag type = tree.typeOf(id);
  const size_t begin = values_.size();
  const uint8_t tag = in.tag();
  const bool encoded = tag == kFourByteText || tag == kEightByteText;
  if (type == kIntegerNode && isAmong(tag, kInteger, 4)) {
    const int64_t value = in.numberAfter(tag, kInteger);
    values_.commit(printInteger(values_.room(kMaxPrintedValue), asUnsigned(value), 1));
  } else if (type == kFloatNode && tag == kFloat) {
    printDouble(std::bit_cast<double>(in.bits(8)), values_);
  } else if (type == kBooleanNode && (tag == kTrue || tag == kFalse)) {
    append(values_, tag == kTrue ? "true" : "false");
  } else if (type == kObjectNode && (tag == kEmpty || tag == kNull)) {
    append(values_, tag == kEmpty ? "{}" : "null");
  } else if ((type == kStringNode && (encoded || isAmong(tag, kString, 3))) ||
             (type == kArrayNode && encoded)) {
    readText(in, tag, type);
  } else {
    throwDamaged("a value is not of its key's type");
  }
  tree.addLeaf(id, begin, values_.size());
}

void PairReader::readText(WireReader& in, uint8_t tag, Tag type) {
  text_.clear();
  if (type == kArrayNode) append(text_, "{\"\":");
  const size_t start = text_.size();
  if (isAmong(tag, kString, 3)) {
    append(text_, in.bytesAfter(tag, kString));
  } else {
    decoder_.read(in, tag == kEightByteText, text_);
  }
  if (type == kStringNode) {
    values_.push('"');
    appendEscaped(view(text_), values_);
    return values_.push('"');
  }
  text_.push('}');
  JsonVisitor nobody;
  if (!scanRecord(view(text_), JsonText::kReal, nobody)) throwDamaged("an array is no JSON");
  std::ranges::replace_if(
      text_, [](char byte) { return byte == '\n' || byte == '\r'; }, ' ');
  append(values_, view(text_).substr(start, text_.size() - start - 1));
}

}  // namespace clp::ir
