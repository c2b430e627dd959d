#include "parse/schema/program.h"

#include <algorithm>

#include "parse/utf8.h"

namespace clp {
namespace {

constexpr size_t kMaxSteps = 50'000;

using Op = Program::Step::Op;

std::bitset<256> bytesFrom(unsigned first, unsigned last) {
  std::bitset<256> bytes;
  for (unsigned byte = first; byte <= last; ++byte) bytes.set(byte);
  return bytes;
}

bool hasAllWide(const CodeSet& set) {
  return !set.empty() && set.back().first <= 0x80 && set.back().last == kLastCode;
}

/// The last code point of the first piece of a range that has to be split, before each byte of its
/// UTF-8 can vary by itself. Otherwise its end.
uint32_t firstPieceOf(CodeRange range) {
  for (const uint32_t longest : {0x7ffU, 0xffffU}) {
    if (range.first <= longest && range.last > longest) return longest;
  }
  for (const uint32_t low : {0x3fU, 0xfffU, 0x3ffffU}) {
    if ((range.first | low) == (range.last | low)) continue;
    if ((range.first & low) != 0) return range.first | low;
    if ((range.last & low) != low) return (range.last & ~low) - 1;
  }
  return range.last;
}

}  // namespace

uint32_t Program::add(const Regex& regex) {
  const auto id = static_cast<uint32_t>(rules_.size());
  rules_.emplace_back().first_step = static_cast<uint32_t>(steps_.size());
  const uint32_t entry = compile(regex, emit(Op::kAccept, 0, id));
  rules_.back().entry = entry;
  rules_.back().end_step = static_cast<uint32_t>(steps_.size());
  return id;
}

uint32_t Program::nameId(const std::string& name) {
  const auto id = static_cast<uint32_t>(std::ranges::find(names_, name) - names_.begin());
  if (id == names_.size()) names_.push_back(name);
  return id;
}

uint32_t Program::emit(Op op, uint32_t next, uint32_t operand) {
  if (steps_.size() == kMaxSteps)
    throw RuleFault{0, "the rules are too large; use smaller counts in { }"};
  steps_.push_back({op, next, operand});
  return static_cast<uint32_t>(steps_.size() - 1);
}

uint32_t Program::emitBytes(const std::bitset<256>& bytes, uint32_t next) {
  const auto [known, added] = byte_set_ids_.emplace(bytes, byte_sets_.size());
  if (added) byte_sets_.push_back(bytes);
  return emit(Op::kBytes, next, known->second);
}

uint32_t Program::compile(const Regex& regex, uint32_t next) {
  switch (regex.kind) {
    case Regex::Kind::kSet:
      return compileSet(regex.set, false, next);
    case Regex::Kind::kRepeat:
      return compileRepeat(regex, next);
    case Regex::Kind::kCapture: {
      const uint32_t name = nameId(regex.name);
      rules_.back().captures.push_back(name);
      return emit(Op::kOpen, compile(regex.parts[0], emit(Op::kClose, next, name)), name);
    }
    case Regex::Kind::kChoice: {
      uint32_t entry = compile(regex.parts.back(), next);
      for (size_t i = regex.parts.size() - 1; i > 0; --i) {
        entry = emit(Op::kSplit, compile(regex.parts[i - 1], next), entry);
      }
      return entry;
    }
    case Regex::Kind::kSequence:
      break;
  }
  // Even nothing takes a step, so that the limit on steps bounds the work.
  if (regex.parts.empty()) return emit(Op::kSplit, next, next);
  for (size_t i = regex.parts.size(); i > 0; --i) next = compile(regex.parts[i - 1], next);
  return next;
}

uint32_t Program::compileRepeat(const Regex& repeat, uint32_t next) {
  const Regex& part = repeat.parts[0];
  if (repeat.most == 0) return emit(Op::kSplit, next, next);
  const bool endless = repeat.most == Regex::kEndless;
  // Where characters are not counted, they need not be valid: each is a byte and any that continue
  // it.
  const bool bytewise = endless && repeat.least <= 1 && hasAllWide(part.set);
  const auto once = [&](uint32_t then) {
    return bytewise ? compileSet(part.set, true, then) : compile(part, then);
  };
  uint32_t entry = next;
  if (endless) {
    entry = emit(Op::kSplit, 0, next);
    const uint32_t body = once(entry);
    steps_[entry].next = body;
  }
  for (uint32_t i = repeat.least; i < repeat.most && !endless; ++i)
    entry = emit(Op::kSplit, once(entry), next);
  for (uint32_t i = 0; i < repeat.least; ++i) entry = once(entry);
  return entry;
}

uint32_t Program::compileSet(const CodeSet& set, bool bytewise, uint32_t next) {
  std::bitset<256> single;
  for (const CodeRange range : set) single |= bytesFrom(range.first, std::min(range.last, 0x7fU));
  if (bytewise) {
    const uint32_t rest = emit(Op::kSplit, 0, next);
    const uint32_t more = emitBytes(bytesFrom(0x80, 0xbf), rest);
    steps_[rest].next = more;
    return emitBytes(single | bytesFrom(0xc0, 0xff), rest);
  }
  uint32_t entry = emitBytes(single, next);
  for (const CodeRange range : set) {
    if (range.last < 0x80) continue;
    entry =
        emit(Op::kSplit, entry, compileWideRange({std::max(range.first, 0x80U), range.last}, next));
  }
  return entry;
}

uint32_t Program::compileWideRange(CodeRange range, uint32_t next) {
  if (const uint32_t last = firstPieceOf(range); last != range.last) {
    const uint32_t lower = compileWideRange({range.first, last}, next);
    return emit(Op::kSplit, lower, compileWideRange({last + 1, range.last}, next));
  }
  std::string low;
  std::string high;
  appendUtf8(range.first, low);
  appendUtf8(range.last, high);
  for (size_t i = low.size(); i > 0; --i) {
    next = emitBytes(bytesFrom(static_cast<uint8_t>(low[i - 1]), static_cast<uint8_t>(high[i - 1])),
                     next);
  }
  return next;
}

// A search that backtracks, but tries each choice at most once at each byte.
void Program::capture(uint32_t rule_id, std::string_view line, Span span,
                      std::vector<Variable>& out) const {
  struct Place {
    uint32_t step;
    uint32_t at;
    /// For a choice that is left: the marks that had been passed.
    uint32_t marks;
  };
  thread_local struct {
    std::vector<uint64_t> tried;
    std::vector<Place> choices;
    std::vector<Place> marks;
  } scratch;
  auto& [tried, choices, marks] = scratch;

  const Rule& rule = rules_[rule_id];
  const std::string_view text = span.of(line);
  const size_t width = rule.end_step - rule.first_step;
  const size_t cells = width * (text.size() + 1);
  if (text.size() > size_t{1} << 20 || cells > size_t{1} << 28) return;
  tried.assign(cells / 64 + 1, 0);
  choices.clear();
  marks.clear();
  for (Place now{rule.entry, 0, 0};;) {
    const Step& step = steps_[now.step];
    bool goes_on = true;
    if (step.op == Op::kBytes) {
      goes_on =
          now.at < text.size() && byte_sets_[step.operand][static_cast<uint8_t>(text[now.at++])];
    } else if (step.op == Op::kSplit) {
      const size_t cell = now.at * width + now.step - rule.first_step;
      goes_on = (tried[cell / 64] >> cell % 64 & 1) == 0;
      tried[cell / 64] |= uint64_t{1} << cell % 64;
      if (goes_on) choices.push_back({step.operand, now.at, static_cast<uint32_t>(marks.size())});
    } else if (step.op != Op::kAccept) {
      marks.push_back(now);
    } else if (now.at == text.size()) {
      break;
    } else {
      goes_on = false;
    }
    now.step = step.next;
    if (goes_on) continue;
    if (choices.empty()) return;
    now = choices.back();
    choices.pop_back();
    marks.resize(now.marks);
  }
  // The open captures, each as its place in `out`.
  choices.clear();
  for (const Place mark : marks) {
    if (steps_[mark.step].op == Op::kOpen) {
      choices.push_back({0, static_cast<uint32_t>(out.size()), 0});
      out.push_back({{span.begin + mark.at, 0}, steps_[mark.step].operand});
    } else {
      out[choices.back().at].span.end = span.begin + mark.at;
      choices.pop_back();
    }
  }
}

}  // namespace clp
