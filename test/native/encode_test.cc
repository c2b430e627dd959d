#include <set>

#include "check.h"
#include "parse/cuts.h"
#include "support.h"

namespace clp::test {
namespace {

const Test kRoundTrip("random logs come back, through every kind of column", [] {
  std::set<std::string> used;
  for (uint64_t seed = 0; seed < 300; ++seed) {
    Random random(seed);
    const std::string log = randomLog(random, 1 + random.below(seed % 10 == 0 ? 6000 : 400));
    const auto blocks = encodeText(log, {static_cast<Effort>(seed % 7 % 3), true});
    check(decodeAll(blocks) == log, "seed", seed);
    for (const Column& column : readHead(view(blocks[0].head)).columns) {
      used.insert("type " + std::to_string(static_cast<int>(column.type)));
      used.insert("codec " + std::to_string(static_cast<int>(column.codec)));
      used.insert("memory " + std::to_string(static_cast<int>(column.prediction.memory)));
      used.insert("addend " + std::to_string(static_cast<int>(column.prediction.addend)));
      if (column.factor != 1) used.insert("factor");
      if (column.indexed && column.stamped()) used.insert("table of numbers");
    }
  }
  for (const char* feature :
       {"type 0", "type 1", "type 2", "type 3", "type 4", "codec 0", "codec 1", "codec 2",
        "memory 1", "memory 2", "addend 1", "addend 2", "factor", "table of numbers"}) {
    check(used.contains(feature), "no log used", feature);
  }
});

const Test kBytes("random bytes come back", [] {
  constexpr std::string_view kAlphabet = "0123456789::..--x \nafTZ+_";
  for (uint64_t seed = 0; seed < 1000; ++seed) {
    Random random(seed);
    std::string text(1 + random.below(600), '\0');
    for (char& c : text)
      c = seed % 4 == 0 ? static_cast<char>(random.next()) : random.pick(kAlphabet);
    check(decodeAll(encodeText(text)) == text, "seed", seed);
  }
});

const Test kRecords("scraps of JSON come back, however they are cut", [] {
  constexpr std::array kScraps = {"{",       "}",  "[",    "]",         ",",
                                  "\n",      "\n", " ",    "\"a\":",    "1",
                                  "{\"t\":", "{}", "\"\\", "{\"a\":1}", "10:00:07"};
  for (uint64_t seed = 0; seed < 3000; ++seed) {
    Random random(seed);
    std::string text;
    for (size_t left = 1 + random.below(40); left > 0; --left) text += random.pick(kScraps);
    check(decodeAll(encodeText(text)) == text, "seed", seed);
    const size_t cut = findLastCut(text, {}, {}).offset;
    check(cut == 0 || text[cut - 1] == '\n', "seed", seed, "is cut within a line");
  }
});

const Test kPortable("the portable scanner writes the same blocks", [] {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    Random random(seed);
    const std::string log = randomLog(random, 1000);
    const auto with = encodeText(log, {Effort::kDefault, true});
    const auto without = encodeText(log, {Effort::kDefault, false});
    check(
        view(with[0].head) == view(without[0].head) && view(with[0].body) == view(without[0].body),
        "seed", seed);
  }
});

const Test kBudget("text with too many templates is cut into several blocks", [] {
  std::string log;
  for (uint32_t line = 0; line < 150000; ++line) {
    for (uint32_t rest = line; rest != 0; rest /= 20) log += static_cast<char>('g' + rest % 20);
    log += " is a line that is like no other line in this log\n";
  }
  const auto blocks = encodeText(log, {Effort::kFast, true});
  check(blocks.size() > 1, "one block");
  check(decodeAll(blocks) == log, "the text differs");
});

}  // namespace
}  // namespace clp::test
