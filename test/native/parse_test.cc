#include "check.h"
#include "parse/characters.h"
#include "parse/level.h"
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

}  // namespace
}  // namespace clp::test
