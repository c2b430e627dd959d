#include <fnmatch.h>

#include "check.h"
#include "format/frame.h"
#include "query/selection.h"
#include "query/unit_printer.h"
#include "support.h"

namespace clp::test {
namespace {

std::string search(const EncodedBlock& encoded, const Query& query, uint32_t* tested = nullptr) {
  Block block(view(encoded.head));
  Selection selection(block, query, {});
  const auto from_head = selection.countFromHead();
  block.setBody(view(encoded.body));
  PodVector<Unit> units = selection.list();
  if (from_head) checkEqual(size_t{(*from_head)[0]}, units.size(), "the count from the head");
  if (tested != nullptr) *tested = selection.stats().rows_tested;
  return std::string(
      view(UnitPrinter(block, std::move(units), selection.times().data()).print(SIZE_MAX).text));
}

Query linesWith(const std::string& pattern) {
  Query query;
  query.text.emplace(std::vector{pattern}, PatternOptions());
  query.lines = true;
  return query;
}

const Test kScan("search finds what fnmatch finds", [] {
  for (uint64_t seed = 0; seed < 120; ++seed) {
    Random random(seed);
    const std::string log = randomLog(random, 300);
    const auto blocks = encodeText(log);
    for (int round = 0; round < 25; ++round) {
      std::string pattern;
      size_t at = random.below(log.size());
      for (size_t left = 1 + random.below(round % 5 == 0 ? 90 : 12);
           left > 0 && at < log.size() && log[at] != '\n'; --left) {
        pattern += {'\\', random.below(40) == 0 ? '1' : log[at]};
        at += 1;
        if (random.below(12) != 0) continue;
        pattern += '*';
        at += random.below(6);
      }
      std::string expected;
      for (size_t start = 0; start < log.size();) {
        const size_t end = std::min(log.find('\n', start), log.size());
        if (fnmatch(("*" + pattern + "*").c_str(), log.substr(start, end - start).c_str(), 0) ==
            0) {
          expected += log.substr(start, end + 1 - start);
        }
        start = end + 1;
      }
      // A backslash takes a whole character here, and one byte there.
      std::string ours;
      for (size_t i = 0; i < pattern.size(); ++i) {
        if (pattern[i] == '\\' && static_cast<uint8_t>(pattern[i + 1]) < 0x80)
          ours += pattern[i++];
        else if (pattern[i] == '\\')
          ++i;
        ours += pattern[i];
      }
      check(search(blocks[0], linesWith(ours)) == expected, "seed", seed, "pattern", ours);
    }
  }
});

const Test kPruning("templates and stamps spare the rows", [] {
  std::string log;
  for (int i = 0; i < 1000; ++i) {
    log += "worker " + std::to_string(i % 7) + " took " + std::to_string(i) + " ms\nsaved as a" +
           std::to_string(i % 50) + "b7c\n";
  }
  const auto blocks = encodeText(log);
  const auto rows_tested = [&](const char* pattern) {
    uint32_t tested = 0;
    search(blocks[0], linesWith(pattern), &tested);
    return tested;
  };
  checkEqual(rows_tested("took * ms"), 0U, "always");
  checkEqual(rows_tested("took 12345 ms"), 0U, "too many digits");
  checkEqual(rows_tested("a51b7c"), 0U, "no such word");
  checkEqual(rows_tested("took 12 ms"), 1000U, "one template");
});

/// Changes a byte of one section's content, so that no checksum or frame is in the way.
Bytes tamper(std::string_view stored, Random& random) {
  const size_t victim = random.below(kSectionCount);
  Bytes head;
  for (ByteReader in(stored); in.remaining() != 0;) {
    const uint64_t id = in.varint();
    const uint64_t size = in.varint();
    Bytes section;
    unpackFrame(in.take(in.varint()), size, section);
    if (id == victim && size != 0) {
      char& byte = section[random.below(size)];
      byte = static_cast<char>(random.below(2) == 0 ? random.next() : byte ^ 1U << random.below(8));
    }
    for (const uint64_t field : {id, size, size}) putVarint(head, field);
    append(head, view(section));
  }
  return head;
}

const Test kLies("a head that lies gives the right bytes or an error", [] {
  size_t refused = 0;
  for (uint64_t seed = 0; seed < 40; ++seed) {
    Random random(seed);
    const std::string log = randomLog(random, 200);
    auto blocks = encodeText(log);
    const std::string honest(view(blocks[0].head));
    for (int round = 0; round < 150; ++round) {
      blocks[0].head = tamper(honest, random);
      try {
        check(decodeAll(blocks) == log, "seed", seed, "round", round);
      } catch (const Error&) {
        ++refused;
      }
      try {
        Block block(view(blocks[0].head));
        block.setBody(view(blocks[0].body));
        const Query query = linesWith("1*0");
        Selection selection(block, query, {});
        UnitPrinter(block, selection.list(), selection.times().data()).print(SIZE_MAX);
      } catch (const Error&) {
        ++refused;
      }
    }
  }
  check(refused > 1000, "only", refused, "were refused");
});

}  // namespace
}  // namespace clp::test
