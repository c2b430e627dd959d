#include "check.h"
#include "parse/characters.h"
#include "parse/level.h"
#include "parse/schema/schema.h"
#include "parse/time_slots.h"
#include "support.h"

namespace clp::test {
namespace {

const Test kMasks("both scanners give each byte its class", [] {
  Random random(4);
  std::string text;
  while (text.size() < 5001) text += static_cast<char>(random.next());
  const Bytes bytes = padded(text);
  for (const bool simd : {false, true}) {
    ByteMasks masks;
    masks.classify(view(bytes), simd);
    for (size_t at = 0; at <= text.size(); ++at) {
      checkEqual((masks.digits.window(at) & 1) != 0, isDigit(text[at]), "digit at", at);
      checkEqual((masks.tokens.window(at) & 1) != 0, isTokenByte(text[at]), "token at", at);
      checkEqual((masks.newlines.window(at) & 1) != 0, text[at] == '\n', "newline at", at);
    }
  }
});

const Test kDays("both ways of counting days agree", [] {
  for (int year = 0; year <= 9999; year += year < 1890 || year > 2110 ? 37 : 1) {
    for (unsigned month = 0; month <= 13; ++month) {
      for (unsigned day = 0; day <= 32; ++day) {
        const CivilDate date{year, month, day};
        check(daysIfExists(date) == (exists(date) ? std::optional(daysOf(date)) : std::nullopt),
              year, month, day);
      }
    }
  }
});

const Test kStamps("a stamp of any shape that gets a slot prints as it was written", [] {
  constexpr std::array kParts = {"3", "03", "12", "21", "24", "2024", "Mar", "Fri"};
  constexpr std::array kJoints = {"/", "-", ".", " ", "  ", ", ", ""};
  constexpr std::array kGaps = {" ", "T", ", ", " - ", "\t", ":", "  "};
  constexpr std::array kClocks = {"1:02:03", "01:02:03", "12:00:00", "13:59:59", "0:00:00"};
  constexpr std::array kEnds = {"",
                                ".120",
                                ":120",
                                ",120456",
                                " PM",
                                "AM",
                                " pm",
                                "\xe2\x80\xaf"
                                "AM",
                                "Z",
                                " +05:30",
                                " GMT+01:00",
                                " UTC+8",
                                " p.m.",
                                " CST",
                                " 2024"};
  Random random(11);
  const auto pick = [&](const auto& items) { return items[random.below(items.size())]; };
  size_t dated = 0;
  TimeSlots slots;
  for (int round = 0; round < 100'000; ++round) {
    const char* joint = pick(kJoints);
    std::string written = round % 7 == 0 ? "Fri " : "";
    for (const char* piece : {pick(kParts), joint, pick(kParts), joint, pick(kParts), pick(kGaps),
                              pick(kClocks), pick(kEnds), pick(kEnds), pick(kEnds)})
      written += piece;
    const Bytes bytes = padded(written);
    const std::string_view line = view(bytes);
    Stamp stamp;
    if (round % 100 == 0) slots = {};
    if (!readFirstStamp(line, line.size(), static_cast<DateOrder>(round % 3), stamp)) continue;
    TimeSlot slot{SlotKind::end(), 0};
    if (!slots.find(line, stamp, 2024, slot)) continue;
    std::array<char, 2 * kMaxPrintedValue> text{};
    const char* end =
        TimePrinter(slots.formats()[slot.kind.shape()]).print(text.data(), slot.ticks);
    checkEqual(std::string_view(text.data(), end),
               line.substr(stamp.printable_begin, stamp.end - stamp.printable_begin), line);
    dated += stamp.dated ? 1 : 0;
  }
  check(dated > 5000, "only", dated, "were dated");
});

const Test kRules("any schema is compiled or refused, and finds only stretches of the line", [] {
  constexpr std::array kPieces = {"a",
                                  "é",
                                  ".",
                                  "\\d",
                                  "\\",
                                  "[",
                                  "]",
                                  "^",
                                  "-",
                                  "(",
                                  ")",
                                  "(?<n>",
                                  "(?<timestamp>",
                                  "|",
                                  "*",
                                  "+",
                                  "?",
                                  "{2}",
                                  "{1,",
                                  " ",
                                  "\nx:",
                                  "\nheader:",
                                  "\ntimestamp:",
                                  "\xff"};
  Random random(12);
  size_t found = 0;
  for (int round = 0; round < 4000; ++round) {
    std::string source = "delimiters: ，\nr:";
    for (size_t left = 1 + random.below(6); left > 0; --left)
      source += kPieces[random.below(kPieces.size())];
    try {
      const Schema schema(source);
      const std::string line = "a é aa 1，a1 \xff -";
      std::vector<Variable> variables;
      schema.find(line, Schema::Purpose::kFields, variables);
      for (const Variable& one : variables)
        check(one.span.begin <= one.span.end && one.span.end <= line.size(), source);
      found += variables.size();
    } catch (const Error& error) {
      check(std::string_view(error.what()).starts_with("line "), source, error.what());
    }
  }
  check(found > 100, "only", found, "variables were found");
});

const Test kLevels("levels are found where they are set apart", [] {
  const std::vector<std::pair<std::string_view, Level>> cases = {
      {"2024-03-01 10:00:07,120 WARN [main] slow", Level::kWarn},
      {"[Fri Mar 01 10:00:07 2024] [core:error] denied", Level::kError},
      {"ts=2024-03-01T10:00:07Z level=debug msg=hi", Level::kDebug},
      {"2024-03-01T10:00:07Z\tinfo\tstarted", Level::kInfo},
      {"2024-03-01T10:00:07.1Z E0301 10:00:07.000001 1 a.go:1] no", Level::kError},
      {"\x1b[31mFATAL\x1b[0m out of memory", Level::kFatal},
      {"error: no such file", Level::kError},
      {"2024-03-01 10:00:07 there was no error today", Level::kUnknown},
      {"wrote ERROR_CODES.txt", Level::kUnknown},
  };
  for (const auto& [line, level] : cases) {
    checkEqual(static_cast<int>(levelOfLine(line).level), static_cast<int>(level), line);
  }
});

const Test kSkipping("a container is skipped to where a scan of it ends", [] {
  constexpr std::array kInStrings = {"\\\\", "\\\"", "[",  "}",          "{",
                                     "]",    "a",    "\n", "0123456789", ";"};
  Random random(3);
  for (int round = 0; round < 3000; ++round) {
    std::string text = R"({"a":[0)";
    for (size_t left = random.below(12); left > 0; --left) {
      text += R"(,{"k":[")";
      for (size_t pieces = random.below(20); pieces > 0; --pieces) text += random.pick(kInStrings);
      text += R"("]})";
    }
    const Bytes bytes = padded(text + R"(]}"]})");
    JsonVisitor nobody;
    JsonScanner scanner(view(bytes), JsonText::kTemplate, nobody);
    const char* at = bytes.data();
    check(scanner.scan() == JsonOutcome::kValid && skipValidContainer(at, bytes.end()) &&
              at == scanner.position(),
          text);
    at = bytes.data();
    check(!skipValidContainer(at, scanner.position() - 1), "cut short:", text);
  }
});

}  // namespace
}  // namespace clp::test
