#include "parse/schema/schema.h"

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "format/error.h"
#include "parse/schema/schema_file.h"
#include "parse/utf8.h"

namespace clp {
namespace {

constexpr const char* kTooComplex =
    "this makes the automaton too large; avoid a long count after a repetition that overlaps it";

/// If the rules are too much together, it blames the first with which they are.
Automaton compileRules(const Program& program, const SchemaFile& file, bool headers) {
  std::vector<uint32_t> rules;
  for (uint32_t id = 0; id < file.rules.size(); ++id) {
    if (file.rules[id].header == headers) rules.push_back(id);
  }
  if (std::optional<Automaton> automaton = Automaton::build(program, rules))
    return std::move(*automaton);
  const auto blamed =
      std::partition_point(rules.begin(), rules.end() - 1, [&](const uint32_t& rule) {
        return Automaton::build(program, {std::as_const(rules).data(), &rule + 1}).has_value();
      });
  file.rules[*blamed].place.fail({0, kTooComplex});
}

std::string_view withoutReturn(std::string_view line) {
  return line.substr(0, line.size() - (line.ends_with('\r') ? 1 : 0));
}

}  // namespace

/// The delimiters of a line from which a state is known to reach no match. A rule that spans
/// delimiters would otherwise run to the end of the line from every token.
class Schema::Failures {
 public:
  /// Returns false if it is known to fail from here.
  bool pass(size_t at, Automaton::State state) {
    trail_.push_back(uint64_t{at} << 32 | state);
    return known_.empty() || !known_.contains(trail_.back());
  }

  void matched() { trail_.clear(); }

  void ended() {
    constexpr size_t kWorthKeeping = 8;
    if (trail_.size() > kWorthKeeping) known_.insert(trail_.begin(), trail_.end());
    trail_.clear();
  }

 private:
  std::vector<uint64_t> trail_;
  std::unordered_set<uint64_t> known_;
};

Schema::Schema(std::string_view source)
    : source_(source), timestamp_name_(program_.nameId("timestamp")) {
  const SchemaFile file = readSchemaFile(source);
  for (const SchemaFile::Rule& rule : file.rules) {
    try {
      const std::vector<uint32_t>& captures = program_.capturesOf(program_.add(rule.regex));
      const bool timed =
          rule.header && std::ranges::find(captures, timestamp_name_) != captures.end();
      rules_.push_back({program_.nameId(rule.name), rule.header, timed, rule.regex.requiredText()});
    } catch (const RuleFault& fault) {
      rule.place.fail(fault);
    }
  }
  headers_ = compileRules(program_, file, true);
  variables_ = compileRules(program_, file, false);
  for (const CodeRange range : file.delimiters) {
    for (uint32_t code = range.first; code <= range.last; ++code) {
      std::string bytes;
      appendUtf8(code, bytes);
      opens_delimiter_[static_cast<uint8_t>(bytes[0])] = true;
      if (bytes.size() > 1) wide_delimiters_.push_back(bytes);
    }
  }
}

std::shared_ptr<const Schema> Schema::stored(std::string_view source) {
  thread_local std::shared_ptr<const Schema> last;
  try {
    if (!last || last->source() != source) last = std::make_shared<Schema>(source);
  } catch (const Error&) {
    throw Error(Error::Code::kNewerFormat, "a schema that this release cannot read");
  }
  return last;
}

inline size_t Schema::delimiterAt(std::string_view line, size_t at) const {
  const auto byte = static_cast<uint8_t>(line[at]);
  if (!opens_delimiter_[byte]) return 0;
  if (byte < 0x80) return 1;
  const auto found = std::ranges::find_if(
      wide_delimiters_, [&](const std::string& one) { return line.substr(at).starts_with(one); });
  return found == wide_delimiters_.end() ? 0 : found->size();
}

std::optional<Schema::Match> Schema::longestMatch(const Automaton& automaton, std::string_view line,
                                                  size_t at, Failures* failures) const {
  std::optional<Match> match;
  for (Automaton::State state = automaton.start(); at < line.size();) {
    state = automaton.next(state, line[at++]);
    if (state == Automaton::kDead) break;
    if (at < line.size() && delimiterAt(line, at) == 0) continue;
    if (const uint32_t rule = automaton.ruleAt(state); rule != Automaton::kNoRule) {
      match = {rule, at};
      if (failures != nullptr) failures->matched();
    } else if (failures != nullptr && !failures->pass(at, state)) {
      break;
    }
  }
  if (failures != nullptr) failures->ended();
  return match;
}

std::optional<Span> Schema::findHeader(std::string_view line) const {
  line = withoutReturn(line);
  const std::optional<Match> match = longestMatch(headers_, line, 0, nullptr);
  if (!match) return {};
  thread_local std::vector<Variable> captures;
  captures.clear();
  if (rules_[match->rule].timed) program_.capture(match->rule, line, {0, match->end}, captures);
  const auto timestamp = std::ranges::find(captures, timestamp_name_, &Variable::name);
  return timestamp == captures.end() ? Span{0, match->end} : timestamp->span;
}

void Schema::report(Match match, std::string_view line, size_t at, Purpose purpose,
                    std::vector<Variable>& out) const {
  const Rule& rule = rules_[match.rule];
  const std::vector<uint32_t>& captures = program_.capturesOf(match.rule);
  const bool whole = purpose == Purpose::kFields
                         ? !rule.header && std::ranges::find(captures, rule.name) == captures.end()
                         : captures.empty() && (!rule.header || rule.name == timestamp_name_);
  if (whole) out.push_back({{at, match.end}, rule.name});
  if (captures.empty()) return;
  const auto first = static_cast<ptrdiff_t>(out.size());
  program_.capture(match.rule, line, {at, match.end}, out);
  const auto unwanted = [&](const Variable& one) {
    if (purpose == Purpose::kFields) return rule.header && one.name == timestamp_name_;
    if (one.span.begin < at || one.span.begin == one.span.end) return true;
    at = one.span.end;
    return false;
  };
  out.erase(std::remove_if(out.begin() + first, out.end(), unwanted), out.end());
}

void Schema::find(std::string_view line, Purpose purpose, std::vector<Variable>& out) const {
  line = withoutReturn(line);
  Failures failures;
  for (size_t at = 0; at < line.size();) {
    std::optional<Match> match = at == 0 ? longestMatch(headers_, line, 0, nullptr) : std::nullopt;
    if (!match) match = longestMatch(variables_, line, at, &failures);
    if (match) {
      report(*match, line, at, purpose, out);
      at = match->end;
    }
    while (at < line.size() && delimiterAt(line, at) == 0) ++at;
    if (at < line.size()) at += delimiterAt(line, at);
  }
}

std::vector<std::string> Schema::textsOfField(std::optional<std::string_view> name) const {
  const auto wanted = [&](uint32_t id) { return !name || program_.names()[id] == *name; };
  std::vector<std::string> texts;
  for (uint32_t id = 0; id < rules_.size(); ++id) {
    if ((!rules_[id].header && wanted(rules_[id].name)) ||
        std::ranges::any_of(program_.capturesOf(id), wanted)) {
      texts.push_back(rules_[id].required_text);
    }
  }
  return texts;
}

LineStart::LineStart(std::string_view source) {
  try {
    Program program;
    const uint32_t rule =
        program.add(parseRegex(source, Dialect::kUsual, complementOf({{'\n', '\n'}})).regex);
    std::optional<Automaton> automaton = Automaton::build(program, {&rule, 1});
    if (!automaton) throw RuleFault{0, kTooComplex};
    automaton_ = std::move(*automaton);
  } catch (const RuleFault& fault) {
    SchemaFile::Place{0, source, 0}.fail(fault);
  }
}

bool LineStart::matches(std::string_view line) const {
  Automaton::State state = automaton_.start();
  for (const char byte : withoutReturn(line)) {
    if (automaton_.ruleAt(state) != Automaton::kNoRule) return true;
    state = automaton_.next(state, byte);
    if (state == Automaton::kDead) return false;
  }
  return automaton_.ruleAt(state) != Automaton::kNoRule ||
         automaton_.ruleAt(automaton_.next(state, '\n')) != Automaton::kNoRule;
}

}  // namespace clp
