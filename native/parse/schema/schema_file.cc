#include "parse/schema/schema_file.h"

#include <algorithm>

#include "format/error.h"
#include "parse/characters.h"
#include "parse/utf8.h"

namespace clp {
namespace {

constexpr std::string_view kSpecials = "()*+-.[]^{|}<>?";

/// Gives each line that is not blank or a comment as a rule, with no regex yet.
std::vector<SchemaFile::Rule> splitLines(std::string_view source) {
  std::vector<SchemaFile::Rule> rules;
  source = withoutByteOrderMark(source);
  for (size_t number = 1; !source.empty(); ++number) {
    const std::string_view line = source.substr(0, findLineEnd(source, 0));
    source.remove_prefix(line.size());
    source.remove_prefix(source.starts_with("\r\n") ? 2 : std::min<size_t>(source.size(), 1));
    const size_t begin = line.find_first_not_of(" \t");
    if (begin == std::string_view::npos || line.substr(begin).starts_with("//")) continue;
    size_t end = begin;
    while (end < line.size() && (isAlnum(line[end]) || line[end] == '_')) ++end;
    const SchemaFile::Place whole{number, line, 0};
    if (end == begin || !line.substr(end).starts_with(':')) {
      whole.fail({end, "a line is name:pattern, and a name is letters, digits and _"});
    }
    for (size_t at = 0; at < line.size(); at += characterSize(line, at)) {
      if (!isUtf8(line.substr(at, characterSize(line, at))))
        whole.fail({at, "this is not UTF-8; save the file as UTF-8"});
    }
    rules.push_back(
        {std::string(line.substr(begin, end - begin)), false, {}, {number, line, end + 1}});
  }
  return rules;
}

/// Whether a list of delimiters has a special character with a backslash, as the old syntax wants.
bool escapesSpecials(std::string_view list) {
  for (size_t at = list.find('\\'); at != std::string_view::npos && at + 1 < list.size();
       at = list.find('\\', at + 2)) {
    if (kSpecials.find(list[at + 1]) != std::string_view::npos) return true;
  }
  return false;
}

CodeSet readDelimiters(std::string_view list, bool old) {
  CodeSet set{{'\n', '\n'}};
  while (!list.empty()) {
    uint32_t code = takeCode(list);
    if (code == '\\' && !list.empty()) {
      if (const size_t control = std::string_view("tnvfr").find(list[0]);
          control != std::string_view::npos) {
        code = static_cast<uint32_t>('\t' + control);
        list.remove_prefix(1);
      } else if (list[0] == '\\' || (old && kSpecials.find(list[0]) != std::string_view::npos)) {
        code = takeCode(list);
      }
    }
    set.push_back({code, code});
  }
  return normalized(std::move(set));
}

/// Returns whether a rule needs the new syntax.
bool parseRules(SchemaFile& file, Dialect dialect) {
  const CodeSet no_delimiter = complementOf(file.delimiters);
  const CodeSet anything = complementOf({{'\n', '\n'}});
  bool needs_new = false;
  for (SchemaFile::Rule& rule : file.rules) {
    const bool old_header = rule.header && rule.name == "timestamp";
    try {
      ParsedRegex parsed =
          parseRegex(rule.place.pattern(), dialect, old_header ? anything : no_delimiter);
      rule.regex = std::move(parsed.regex);
      needs_new |= parsed.needs_new_syntax;
    } catch (const RuleFault& fault) {
      rule.place.fail(fault);
    }
  }
  return needs_new;
}

}  // namespace

void SchemaFile::Place::fail(const RuleFault& fault) const {
  size_t column = 1;
  for (size_t at = 0; at < std::min(start + fault.offset, line.size());
       at += characterSize(line, at))
    ++column;
  const std::string row = line_number == 0 ? "" : "line " + std::to_string(line_number) + ", ";
  throw Error(Error::Code::kBadRule, row + "column " + std::to_string(column) + ": " + fault.what);
}

SchemaFile readSchemaFile(std::string_view source) {
  SchemaFile file{{}, splitLines(source)};
  const auto named = [](std::string_view name) {
    return [name](const SchemaFile::Rule& rule) { return rule.name == name; };
  };
  const auto last = std::find_if(file.rules.rbegin(), file.rules.rend(), named("delimiters"));
  if (last == file.rules.rend()) {
    SchemaFile::Place{1, "", 0}.fail(
        {0, R"(the delimiters are missing; add a line such as "delimiters: \t\r\n:,")"});
  }
  const std::string_view delimiters = last->place.pattern();
  std::erase_if(file.rules, named("delimiters"));
  const bool old =
      std::ranges::none_of(file.rules, named("header")) &&
      (std::ranges::any_of(file.rules, named("timestamp")) || escapesSpecials(delimiters));
  file.delimiters = readDelimiters(delimiters, old);
  for (SchemaFile::Rule& rule : file.rules)
    rule.header = rule.name == (old ? "timestamp" : "header");
  if (!parseRules(file, Dialect::kNewSchema) && old) parseRules(file, Dialect::kOldSchema);
  return file;
}

}  // namespace clp
