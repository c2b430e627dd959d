#include "ir/encoded_text.h"

#include <algorithm>
#include <charconv>
#include <optional>

#include "format/numbers.h"
#include "parse/characters.h"

namespace clp::ir {
namespace {

constexpr uint64_t kMaxFourByteDigits = (uint64_t{1} << 25) - 1;

bool isSpecial(char byte) {
  return (byte >= kIntegerMark && byte <= kFloatMark) || byte == kEscape;
}

/// A float is its sign, its digits as one number, how many they are, and how many follow the point.
void printFloat(uint64_t bits, bool eight_byte, Bytes& out) {
  const unsigned field = eight_byte ? 4 : 3;
  const auto fraction = static_cast<unsigned>(bits & ((1U << field) - 1)) + 1;
  const auto count = static_cast<unsigned>((bits >> field) & ((1U << field) - 1)) + 1;
  const uint64_t digits =
      (bits >> 2 * field) & (eight_byte ? (uint64_t{1} << 54) - 1 : kMaxFourByteDigits);
  if (fraction > count || digits >= kPowersOfTen[count]) throwDamaged("a float is malformed");
  if ((bits >> (eight_byte ? 63 : 31) & 1) != 0) out.push('-');
  char* at = out.room(kMaxPrintedValue);
  if (count > fraction) at = printDigits(at, digits / kPowersOfTen[fraction], count - fraction);
  *at++ = '.';
  out.commit(printDigits(at, digits % kPowersOfTen[fraction], fraction));
}

std::optional<uint64_t> floatOf(std::string_view token) {
  const bool negative = token.starts_with('-');
  token.remove_prefix(negative ? 1 : 0);
  const size_t point = token.find('.');
  if (token.size() > 9 || point == std::string_view::npos || point + 1 == token.size()) return {};
  uint64_t digits = 0;
  for (size_t i = 0; i < token.size(); ++i) {
    if (i == point) continue;
    if (!isDigit(token[i])) return {};
    digits = 10 * digits + static_cast<uint64_t>(token[i] - '0');
  }
  if (digits > kMaxFourByteDigits) return {};
  return uint64_t{negative} << 31 | digits << 6 | (token.size() - 2) << 3 |
         (token.size() - point - 2);
}

std::optional<uint64_t> integerOf(std::string_view token) {
  int32_t value = 0;
  const auto [end, error] = std::from_chars(token.begin(), token.end(), value);
  const bool padded = token != "0" && (token.starts_with('0') || token.starts_with("-0"));
  if (error != std::errc() || end != token.end() || padded) return {};
  return asUnsigned(value);
}

bool isInToken(char byte) {
  return isAlnum(byte) || byte == '+' || byte == '-' || byte == '.' || byte == '_' || byte == '\\';
}

bool isVariable(std::string_view token, bool after_equals) {
  const auto is_hex = [](char byte) { return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'f'; };
  return std::ranges::any_of(token, isDigit) ||
         (after_equals && std::ranges::any_of(token, isLetter)) ||
         (token.size() >= 2 && std::ranges::all_of(token, is_hex));
}

}  // namespace

void TextDecoder::read(WireReader& in, bool eight_byte, Bytes& out) {
  numbers_.clear();
  words_.clear();
  uint8_t tag = in.tag();
  for (; !isAmong(tag, kLogtype, 3); tag = in.tag()) {
    if (tag == (eight_byte ? kEightByteVariable : kFourByteVariable)) {
      numbers_.push_back(asUnsigned(in.number(eight_byte ? 8 : 4)));
    } else if (isAmong(tag, kDictionaryVariable, 3)) {
      words_.push_back(in.bytesAfter(tag, kDictionaryVariable));
    } else {
      throwDamaged("a tag is unknown or out of place");
    }
  }
  auto number = numbers_.begin();
  auto word = words_.begin();
  for (std::string_view rest = in.bytesAfter(tag, kLogtype);;) {
    const auto* special = std::ranges::find_if(rest, isSpecial);
    append(out, {rest.begin(), special});
    if (special == rest.end()) return;
    rest = {special + 1, rest.end()};
    if (*special == kEscape) {
      if (rest.empty()) throwDamaged("a logtype ends in an escape");
      out.push(rest[0]);
      rest.remove_prefix(1);
    } else if (*special == kDictionaryMark ? word == words_.end() : number == numbers_.end()) {
      throwDamaged("a logtype lacks a variable");
    } else if (*special == kDictionaryMark) {
      append(out, *word++);
    } else if (*special == kIntegerMark) {
      out.commit(printInteger(out.room(kMaxPrintedValue), *number++, 1));
    } else {
      printFloat(*number++, eight_byte, out);
    }
  }
}

void TextEncoder::addConstant(std::string_view text) {
  char* at = logtype_.room(2 * text.size());
  for (const char byte : text) {
    if (isSpecial(byte)) *at++ = kEscape;
    *at++ = byte;
  }
  logtype_.commit(at);
}

void TextEncoder::write(std::string_view text, Bytes& out) {
  logtype_.clear();
  const char* constant = text.begin();
  for (const char* end = constant; end != text.end();) {
    const char* const begin = std::find_if(end, text.end(), isInToken);
    end = std::find_if_not(begin, text.end(), isInToken);
    const std::string_view token(begin, end);
    if (!isVariable(token, begin != text.begin() && begin[-1] == '=')) continue;
    addConstant({std::exchange(constant, end), begin});
    const std::optional<uint64_t> as_float = floatOf(token);
    const std::optional<uint64_t> number = as_float ? as_float : integerOf(token);
    if (number) {
      putBits(out, kFourByteVariable, *number, 4);
    } else {
      putBytes(out, kDictionaryVariable, token);
    }
    logtype_.push(as_float ? kFloatMark : number ? kIntegerMark : kDictionaryMark);
  }
  addConstant({constant, text.end()});
  putBytes(out, kLogtype, view(logtype_));
}

}  // namespace clp::ir
