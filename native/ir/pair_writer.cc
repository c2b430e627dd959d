#include "ir/pair_writer.h"

#include <algorithm>
#include <charconv>
#include <string>

#include "parse/json_values.h"

namespace clp::ir {
namespace {

/// Gives nothing for what JSON does not take as a number, such as NaN or 007.
std::optional<double> doubleOf(std::string_view text) {
  const std::string_view digits = text.substr(text.starts_with('-') ? 1 : 0);
  if (digits.empty() || !isDigit(digits[0]) ||
      (digits.size() > 1 && digits[0] == '0' && isDigit(digits[1])))
    return {};
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  return error == std::errc() && end == text.end() ? std::optional(value) : std::nullopt;
}

}  // namespace

bool PairWriter::key(std::string_view key) {
  if (automatic_ && open_.empty() && key.starts_with('@')) key.remove_prefix(1);
  open_.push_back(members_.size());
  members_.push_back({key});
  return true;
}

void PairWriter::value(JsonKind kind, std::string_view text, bool /*in_array*/) {
  Member& member = members_[open_.back()];
  member = {member.key, kind, text, members_.size()};
}

void PairWriter::write(std::string_view automatic, std::string_view user, Bytes& out) {
  ids_.clear();
  values_.clear();
  writeRecord(automatic, true, out);
  writeRecord(user, false, out);
  append(out, view(ids_));
  append(out, view(values_));
  if (values_.empty()) out.push(static_cast<char>(kEmpty));
}

void PairWriter::writeRecord(std::string_view record, bool automatic, Bytes& out) {
  automatic_ = automatic;
  members_.clear();
  open_.clear();
  if (scanRecord(record, JsonText::kReal, *this)) writeObject(0, members_.size(), 0, out);
}

void PairWriter::writeObject(size_t begin, size_t end, uint32_t parent, Bytes& out) {
  std::vector<std::pair<std::string, size_t>> sorted;
  for (size_t at = begin; at < end; at = members_[at].end)
    sorted.emplace_back(unescapeJson(members_[at].key, unescaped_), at);
  std::ranges::sort(sorted);
  std::vector<std::pair<size_t, std::string_view>> kept;
  for (size_t i = 0; i < sorted.size(); ++i) {
    if (i + 1 == sorted.size() || sorted[i].first != sorted[i + 1].first)
      kept.emplace_back(sorted[i].second, sorted[i].first);
  }
  std::ranges::sort(kept);
  for (const auto& [at, key] : kept) {
    const Member& member = members_[at];
    if (member.end > at + 1) {
      writeObject(at + 1, member.end, nodeOf(kObjectNode, parent, key, out), out);
      continue;
    }
    putNumber(ids_, kNodeId, signedId(nodeOf(encodeValue(member), parent, key, out)));
    append(automatic_ ? ids_ : values_, view(value_));
  }
}

uint32_t PairWriter::nodeOf(Tag type, uint32_t parent, std::string_view key, Bytes& out) {
  StringTable& nodes = nodes_[automatic_ ? 1 : 0];
  name_.clear();
  putBits(name_, type, parent, 4);
  append(name_, key);
  const uint32_t known = nodes.size();
  const uint32_t number = nodes.intern(view(name_));
  if (number == known) {
    out.push(static_cast<char>(type));
    putNumber(out, kParentId, signedId(parent));
    putBytes(out, kString, key);
  }
  return number + 1;
}

Tag PairWriter::encodeValue(const Member& member) {
  value_.clear();
  const auto only = [this](Tag tag, Tag type) {
    value_.push(static_cast<char>(tag));
    return type;
  };
  std::string_view text = member.text;
  if (member.kind == JsonKind::kObject) return only(kEmpty, kObjectNode);
  if (member.kind == JsonKind::kBare) {
    if (text == "null") return only(kNull, kObjectNode);
    if (text == "true" || text == "false")
      return only(text == "true" ? kTrue : kFalse, kBooleanNode);
    if (const std::optional<double> number = doubleOf(text)) {
      int64_t whole = 0;
      const auto [end, error] = std::from_chars(text.begin(), text.end(), whole);
      if (error == std::errc() && end == text.end()) {
        putNumber(value_, kInteger, whole);
        return kIntegerNode;
      }
      // A whole number that is too large would lose digits, so it is kept as a string.
      if (text.find_first_of(".eE") != std::string_view::npos) {
        putBits(value_, kFloat, std::bit_cast<uint64_t>(*number), 8);
        return kFloatNode;
      }
    }
  }
  if (member.kind == JsonKind::kString) text = unescapeJson(text, unescaped_);
  if (member.kind == JsonKind::kArray || text.find(' ') != std::string_view::npos) {
    value_.push(static_cast<char>(kFourByteText));
    encoder_.write(text, value_);
  } else {
    putBytes(value_, kString, text);
  }
  return member.kind == JsonKind::kArray ? kArrayNode : kStringNode;
}

}  // namespace clp::ir
