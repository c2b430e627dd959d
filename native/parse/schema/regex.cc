#include "parse/schema/regex.h"

#include <algorithm>
#include <optional>

#include "parse/characters.h"
#include "parse/utf8.h"

namespace clp {
namespace {

constexpr unsigned kMaxDepth = 100;
constexpr uint32_t kMaxCount = 1000;

using Kind = Regex::Kind;

Regex setOf(CodeSet set) { return {.kind = Kind::kSet, .set = std::move(set)}; }

Regex wrapped(Kind kind, Regex part) {
  Regex whole{.kind = kind};
  whole.parts.push_back(std::move(part));
  return whole;
}

class RegexParser {
 public:
  RegexParser(std::string_view source, Dialect dialect, const CodeSet& dot)
      : source_(source), rest_(source), dialect_(dialect), dot_(dot) {}

  ParsedRegex parse() {
    Regex regex = choice(0);
    if (!rest_.empty()) fail(offset(), "this ) closes nothing; write \\) for the character");
    return {std::move(regex), needs_new_};
  }

 private:
  size_t offset() const { return source_.size() - rest_.size(); }
  bool usual() const { return dialect_ == Dialect::kUsual; }
  bool nextIn(std::string_view bytes) const {
    return !rest_.empty() && bytes.find(rest_[0]) != std::string_view::npos;
  }
  bool take(std::string_view text) {
    if (!rest_.starts_with(text)) return false;
    rest_.remove_prefix(text.size());
    return true;
  }
  [[noreturn]] static void fail(size_t at, std::string what) {
    throw RuleFault{at, std::move(what)};
  }

  Regex choice(unsigned depth) {
    if (depth > kMaxDepth) fail(offset(), "the groups nest too deep");
    Regex all{.kind = Kind::kChoice};
    do {
      all.parts.push_back(sequence(depth));
    } while (take("|"));
    return all.parts.size() == 1 ? std::move(all.parts[0]) : std::move(all);
  }

  Regex sequence(unsigned depth) {
    Regex all;
    while (!rest_.empty() && !nextIn("|)")) {
      Regex item = repeated(atom(depth));
      for (unsigned chained = depth; dialect_ == Dialect::kOldSchema && take("|");) {
        if (++chained > kMaxDepth) fail(offset(), "too many | in a row; put them in a class");
        item = wrapped(Kind::kChoice, std::move(item));
        item.parts.push_back(atom(chained));
        item = repeated(std::move(item));
      }
      all.parts.push_back(std::move(item));
    }
    if (all.parts.empty() && !usual()) fail(offset(), "a pattern is missing here");
    return all;
  }

  Regex repeated(Regex item) {
    if (!nextIn("*+?{")) return item;
    Regex repeat = wrapped(Kind::kRepeat, std::move(item));
    const size_t start = offset();
    const auto sign = static_cast<char>(takeCode(rest_));
    needs_new_ |= sign == '?';
    repeat.least = sign == '+' ? 1 : 0;
    repeat.most = sign == '?' ? 1 : Regex::kEndless;
    if (sign == '{') {
      repeat.least = repeat.most = count(start);
      if (take(",")) repeat.most = usual() && nextIn("}") ? Regex::kEndless : count(start);
      if (!take("}") || repeat.most < repeat.least) failCount(start);
    }
    // Whether a line matches at all does not depend on laziness.
    if (usual()) take("?");
    if (nextIn("*+?{")) fail(offset(), "a repetition cannot follow another; put the first in ( )");
    return repeat;
  }

  [[noreturn]] static void failCount(size_t at) {
    fail(at, "a count is {N} or {N,M}, up to 1000; write \\{ for the character");
  }

  uint32_t count(size_t start) {
    uint32_t value = 0;
    if (!nextIn("0123456789")) failCount(start);
    while (nextIn("0123456789")) {
      value = value * 10 + takeCode(rest_) - '0';
      if (value > kMaxCount) failCount(start);
    }
    return value;
  }

  Regex atom(unsigned depth) {
    const size_t start = offset();
    if (rest_.empty() || nextIn("|)")) fail(start, "a pattern is missing here");
    if (take("(")) return group(start, depth);
    if (take("[")) return setOf(bracket(start));
    if (take(".")) return setOf(dot_);
    if (usual() && take("^")) return {};
    if (usual() && take("$")) return setOf({{'\n', '\n'}});
    if (nextIn(usual() ? "*+?{" : "*+?{}]^")) {
      fail(start, rest_[0] + std::string(" has no meaning here; write \\") + rest_[0] +
                      " for the character");
    }
    needs_new_ |= nextIn("-");
    return setOf(item());
  }

  Regex group(size_t start, unsigned depth) {
    std::string name;
    if (take("?<") || (usual() && take("?P<"))) {
      while (!rest_.empty() && (isAlnum(rest_[0]) || nextIn("_")))
        name += static_cast<char>(takeCode(rest_));
      if (name.empty() || !take(">"))
        fail(offset(), "a capture's name is letters, digits and _, as in (?<name>...)");
    } else if (!(usual() && take("?:")) && nextIn("?")) {
      fail(offset(), "there are no flags or lookarounds; a group is (...) or (?<name>...)");
    }
    Regex inner = choice(depth + 1);
    if (!take(")")) fail(start, "this ( is never closed");
    if (name.empty()) return inner;
    Regex capture = wrapped(Kind::kCapture, std::move(inner));
    capture.name = std::move(name);
    return capture;
  }

  CodeSet bracket(size_t start) {
    const bool negated = take("^");
    CodeSet all;
    const auto single = [](const CodeSet& set) {
      return set.size() == 1 && set[0].first == set[0].last;
    };
    while (!take("]")) {
      if (rest_.empty()) fail(start, "this [ is never closed");
      const size_t from = offset();
      if (rest_.starts_with("[:"))
        fail(from, "there are no named classes; write \\d, \\w or a range");
      CodeSet one = item();
      if (single(one) && rest_.size() > 1 && !rest_.starts_with("-]") && take("-")) {
        const CodeSet last = item();
        if (!single(last) || last[0].last < one[0].first)
          fail(from, "this range does not go up from one character to another");
        one[0].last = last[0].last;
      }
      all.insert(all.end(), one.begin(), one.end());
    }
    if (all.empty()) fail(start, "this class is empty; write \\] for the character");
    return negated ? negation(std::move(all)) : normalized(std::move(all));
  }

  static CodeSet negation(CodeSet set) {
    set.push_back({'\n', '\n'});
    return complementOf(normalized(std::move(set)));
  }

  /// A character or an escape.
  CodeSet item() {
    const size_t start = offset();
    const bool escaped = take("\\");
    if (rest_.empty()) fail(start, "a lone \\ ends the pattern; write \\\\ for the character");
    const bool special = nextIn("()*+-.[\\]^{|}<>?");
    const uint32_t code = takeCode(rest_);
    const auto byte = static_cast<char>(code < 0x80 ? code : 0);
    if (!escaped || special || (usual() && !isAlnum(byte))) return {{code, code}};
    if (const size_t control = std::string_view("tnvfr").find(byte);
        control != std::string_view::npos) {
      return {{static_cast<uint32_t>('\t' + control), static_cast<uint32_t>('\t' + control)}};
    }
    CodeSet set;
    if (byte == 'd' || byte == 'D') set = {{'0', '9'}};
    if (byte == 's' || byte == 'S') set = {{'\t', '\r'}, {' ', ' '}};
    if (byte == 'w' || byte == 'W') set = {{'0', '9'}, {'A', 'Z'}, {'_', '_'}, {'a', 'z'}};
    if (set.empty()) {
      fail(start, std::string(source_.substr(start, offset() - start)) + " is no known escape" +
                      (isAlnum(byte) ? "" : "; leave out the backslash"));
    }
    needs_new_ |= byte != 'd' && byte != 's';
    return isUpper(byte) ? negation(std::move(set)) : set;
  }

  std::string_view source_;
  std::string_view rest_;
  Dialect dialect_;
  const CodeSet& dot_;
  bool needs_new_ = false;
};

void collectText(const Regex& regex, std::string& run, std::string& longest) {
  if (regex.kind == Kind::kSequence || regex.kind == Kind::kCapture) {
    for (const Regex& part : regex.parts) collectText(part, run, longest);
  } else if (regex.set.size() == 1 && regex.set[0].first == regex.set[0].last) {
    appendUtf8(regex.set[0].first, run);
  } else {
    if (run.size() > longest.size()) longest = run;
    run.clear();
  }
}

}  // namespace

CodeSet normalized(CodeSet ranges) {
  std::ranges::sort(ranges, {}, &CodeRange::first);
  CodeSet set;
  for (const CodeRange range : ranges) {
    if (set.empty() || range.first > set.back().last + 1) set.push_back(range);
    set.back().last = std::max(set.back().last, range.last);
  }
  return set;
}

CodeSet complementOf(const CodeSet& set) {
  CodeSet rest;
  uint32_t next = 0;
  for (const CodeRange range : set) {
    if (range.first > next) rest.push_back({next, range.first - 1});
    next = range.last + 1;
  }
  if (next <= kLastCode) rest.push_back({next, kLastCode});
  return rest;
}

uint32_t takeCode(std::string_view& text) {
  const size_t size = characterSize(text, 0);
  uint32_t code = static_cast<uint8_t>(text[0]) & (size == 1 ? 0xffU : 0x7fU >> size);
  for (size_t i = 1; i < size; ++i) code = code << 6 | (static_cast<uint8_t>(text[i]) & 63U);
  text.remove_prefix(size);
  return code;
}

std::string Regex::requiredText() const {
  std::string run;
  std::string longest;
  collectText(*this, run, longest);
  return run.size() > longest.size() ? run : longest;
}

ParsedRegex parseRegex(std::string_view source, Dialect dialect, const CodeSet& dot) {
  return RegexParser(source, dialect, dot).parse();
}

}  // namespace clp
