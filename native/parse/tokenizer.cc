#include "parse/tokenizer.h"

#include <algorithm>

#include "parse/characters.h"

namespace clp {
namespace {

/// Parses 1 to 8 digits, and reads 8 bytes.
uint64_t parseShort(const char* at, size_t size) {
  uint64_t digits = (load<uint64_t>(at) & 0x0f0f0f0f0f0f0f0f) << (64 - 8 * size);
  digits = (digits * 10 + (digits >> 8)) & 0x00ff00ff00ff00ff;
  digits = (digits * 100 + (digits >> 16)) & 0x0000ffff0000ffff;
  return (digits * 10000 + (digits >> 32)) & 0xffffffff;
}

/// Parses 9 to `kMaxDigits` digits.
uint64_t parseLong(const char* at, size_t size) {
  const uint64_t low = parseShort(at + size - 8, 8);
  if (size <= 16) return parseShort(at, size - 8) * kPowersOfTen[8] + low;
  return parseShort(at, size - 16) * kPowersOfTen[16] +
         parseShort(at + size - 16, 8) * kPowersOfTen[8] + low;
}

[[gnu::always_inline]] inline uint64_t parseDigits(const char* at, size_t size) {
  return size <= 8 ? parseShort(at, size) : parseLong(at, size);
}

/// Whether that many digits are sure to fit an int64.
bool fitsInteger(const char* at, size_t size) {
  return size < kMaxDigits || (size == kMaxDigits && *at < '9');
}

SlotKind integerKind(const char* at, size_t size) {
  return {SlotType::kInteger, *at == '0' ? static_cast<unsigned>(size) : 1};
}

/// Parses 1 to `kMaxHexDigits` lower-case hex digits.
std::optional<uint64_t> parseHex(const char* at, const char* end) {
  if (at == end || end - at > kMaxHexDigits) return {};
  uint64_t value = 0;
  bool valid = true;
  for (; at < end; ++at) {
    valid &= isLowerHex(*at);
    value = value << 4 | ((*at & 15U) + (*at >= 'a' ? 9 : 0));
  }
  // The prediction of a column cannot store this one value.
  if (!valid || asSigned(value) == INT64_MIN) return {};
  return value;
}

struct DigitRun {
  const char* begin;
  const char* end;

  size_t size() const { return static_cast<size_t>(end - begin); }
};

/// Removes the lowest run of bits from `digits`, a mask over the bytes from `token`.
DigitRun takeRun(const char* token, uint64_t& digits) {
  const unsigned begin = lowestBit(digits);
  const uint64_t carried = digits + (uint64_t{1} << begin);
  digits &= carried;
  return {token + begin, token + lowestBit(carried)};
}

}  // namespace

void Tokenizer::load(std::string_view text, bool simd) {
  text_ = text;
  masks_.classify(text, simd);
}

std::string_view Tokenizer::cut(size_t begin, size_t end, const SourceProfile& profile,
                                PodVector<uint64_t>& values) {
  const std::string_view line(text_.data() + begin, end - begin);
  // Slots are at least one byte long, and two of them touch only where one is a time.
  const size_t most_slots = line.size() / 2 + 2;
  Output out{skeleton_.room(line.size() + 4 * most_slots), values.room(most_slots), line.data()};
  has_first_stamp_ = false;
  year_ = -1;
  for (size_t done = begin, colon = masks_.clocks.nextSet(begin, end);;) {
    FoundTime time{end, end, {SlotKind::end(), 0}};
    while (colon < end && !readTime(begin, line, colon, done, profile, time))
      colon = masks_.clocks.nextSet(colon + 1, end);
    cutSpan(done, time.begin, out);
    if (colon >= end) break;
    out.slot(text_.data() + time.begin, text_.data() + time.end, time.slot.kind, time.slot.ticks);
    done = time.end;
    colon = masks_.clocks.nextSet(done, end);
  }
  values.commit(out.value);
  const auto rest = static_cast<size_t>(text_.data() + end - out.literal);
  return {skeleton_.data(), putPiece(out.skeleton, out.literal, rest, SlotKind::end())};
}

inline bool Tokenizer::readTime(size_t begin, std::string_view line, size_t colon, size_t done,
                                const SourceProfile& profile, FoundTime& time) {
  const bool first = !has_first_stamp_ && colon - begin < kStampReach;
  Stamp& stamp = first ? first_stamp_ : later_stamp_;
  if (!readStamp(line, colon - begin, profile.order, stamp)) return false;
  has_first_stamp_ |= first;
  if (year_ < 0 && stamp.dated) year_ = profile.yearOf(stamp);
  // The name of a month or a day is not cut out of a longer word, which encode/block_filter.h needs
  // whole.
  const size_t at = stamp.printable_begin;
  const bool within_word =
      at >= 2 && isLetter(line[at]) && isLetter(line[at - 1]) && isLetter(line[at - 2]);
  if (begin + at < done || within_word || !times_.find(line, stamp, year_, time.slot)) return false;
  time.begin = begin + stamp.printable_begin;
  time.end = begin + stamp.end;
  return true;
}

// These are inlined by force, so that the output stays in registers.

[[gnu::always_inline]] inline void Tokenizer::cutSpan(size_t begin, size_t end, Output& out) {
  const char* text = text_.data();
  for (size_t digit = masks_.digits.nextSet(begin, end); digit < end;) {
    const size_t token_begin = std::max(masks_.tokens.runStart(digit), begin);
    const size_t token_end = std::min(masks_.tokens.runEnd(digit), end);
    const size_t size = token_end - digit;
    if (token_begin == digit && masks_.digits.runEnd(digit) == token_end && size < kMaxDigits) {
      out.slot(text + digit, text + token_end, integerKind(text + digit, size),
               parseDigits(text + digit, size));
    } else if (!splitToken(token_begin, token_end, out)) {
      putWord(text + token_begin, text + token_end, out);
    }
    digit = masks_.digits.nextSet(token_end, end);
  }
}

[[gnu::always_inline]] inline void Tokenizer::putWord(const char* begin, const char* end,
                                                      Output& out) {
  while (!isAlnum(*begin)) ++begin;
  while (!isAlnum(end[-1])) --end;
  out.slot(begin, end, {SlotType::kWord, 0}, words_.intern({begin, end}));
}

[[gnu::always_inline]] inline bool Tokenizer::splitToken(size_t token_begin, size_t token_end,
                                                         Output& out) {
  const char* const begin = text_.data() + token_begin;
  const char* const end = text_.data() + token_end;
  const size_t size = token_end - token_begin;
  if (size > BitMask::kWindow) return false;
  const auto letter_before = [begin](DigitRun run) {
    return run.begin > begin && isLetter(run.begin[-1]);
  };
  const auto letter_after = [end](DigitRun run) { return run.end < end && isLetter(*run.end); };
  const auto put_number = [&](DigitRun run, SlotKind kind, uint64_t value) {
    const bool negative = run.begin == begin + 1 && *begin == '-' && value != 0;
    out.slot(run.begin - (negative ? 1 : 0), run.end, kind, negative ? 0 - value : value);
  };
  const auto put_integer = [&](DigitRun run) {
    put_number(run, integerKind(run.begin, run.size()), parseDigits(run.begin, run.size()));
  };

  uint64_t digits = masks_.digits.window(token_begin) & ((uint64_t{1} << size) - 1);
  const DigitRun first = takeRun(begin, digits);
  if (first.size() == 1 && *first.begin == '0' && first.end < end && *first.end == 'x') {
    const char* hex = first.end + 1;
    const char* hex_end = end - (end[-1] == '.' ? 1 : 0);
    if (const std::optional<uint64_t> value = parseHex(hex, hex_end)) {
      const auto width = *hex == '0' ? static_cast<unsigned>(hex_end - hex) : 1;
      out.slot(hex, hex_end, {SlotType::kHex, width}, *value);
      return true;
    }
  }
  const bool alone = digits == 0;
  const DigitRun last = alone ? first : takeRun(begin, digits);
  // Many runs, or digits between letters, mark an id or an address, which recurs whole.
  if (digits != 0 || (letter_before(last) && letter_after(last)) ||
      (!alone && letter_after(first) && (letter_before(first) || letter_before(last))) ||
      !fitsInteger(first.begin, first.size()) || !fitsInteger(last.begin, last.size())) {
    return false;
  }
  if (alone) {
    const bool lettered = first.size() != size && isAlnum(*begin) && isAlnum(end[-1]);
    if (lettered && size >= 6 && std::all_of(begin, end, isLowerHex)) {
      return false;
    }
    put_integer(first);
  } else if (first.end + 1 == last.begin && *first.end == '.' &&
             (*first.begin != '0' || first.size() == 1) &&
             first.size() + last.size() < kMaxDigits) {
    put_number({first.begin, last.end}, {SlotType::kDecimal, static_cast<unsigned>(last.size())},
               parseDigits(first.begin, first.size()) * kPowersOfTen[last.size()] +
                   parseDigits(last.begin, last.size()));
  } else {
    put_integer(first);
    put_integer(last);
  }
  return true;
}

}  // namespace clp
