#include <cinttypes>
#include <ctime>

#include "check.h"
#include "format/find_bytes.h"
#include "format/split_codec.h"
#include "support.h"

namespace clp::test {
namespace {

using Buffer = std::array<char, 2 * kMaxPrintedValue>;

const Test kNumbers("numbers print as printf prints them", [] {
  Random random(1);
  Buffer ours{};
  Buffer theirs{};
  for (int round = 0; round < 100000; ++round) {
    const uint64_t value =
        round < 40 ? kPowersOfTen[round / 2] - round % 2 : random.next() >> random.below(64);
    const int width = 1 + static_cast<int>(random.below(kMaxHexDigits));
    std::snprintf(theirs.data(), theirs.size(), "%0*" PRIu64, width, value);
    checkEqual(std::string(ours.data(), printDigits(ours.data(), value, width)), theirs.data());
    std::snprintf(theirs.data(), theirs.size(), "%0*" PRIx64, width, value);
    checkEqual(std::string(ours.data(), printHex(ours.data(), value, width)), theirs.data());
    const uint64_t size = value / 2 + 1;
    std::snprintf(theirs.data(), theirs.size(), "-%" PRIu64 ".%0*" PRIu64,
                  size / kPowersOfTen[width], width, size % kPowersOfTen[width]);
    checkEqual(std::string(ours.data(), printDecimal(ours.data(), 0 - size, width)), theirs.data());
  }
});

const Test kTimes("times print as strftime prints them", [] {
  Random random(2);
  const TimeFormat format{"%a %b %d %Y/%y-%m %I%p %H:%M:", " end", 0, '.', false, -3600};
  TimePrinter printer(format);
  Buffer ours{};
  Buffer theirs{};
  for (int round = 0; round < 20000; ++round) {
    const int64_t seconds = asSigned(random.below(2 * kMaxSeconds)) - kMaxSeconds;
    const time_t local = seconds + format.offset;
    std::strftime(theirs.data(), theirs.size(), "%a %b %d %Y/%y-%m %I%p %H:%M:%S end",
                  std::gmtime(&local));
    checkEqual(std::string(ours.data(), printer.print(ours.data(), asUnsigned(seconds))),
               theirs.data());
  }
});

const Test kSplit("the split codec keeps codes of every size", [] {
  Random random(3);
  std::vector<uint64_t> codes = {0, 31, 32, UINT64_MAX};
  while (codes.size() < 5000) codes.push_back(random.next() >> random.below(64));
  Bytes tokens;
  Bytes extra_bits;
  writeSplit(codes, tokens, extra_bits);
  std::vector<uint64_t> read(codes.size());
  SplitReader(view(tokens), view(extra_bits)).read(read);
  check(read == codes, "the codes differ");
});

const Test kFindBytes("bytes are found alike with vectors and without", [] {
  Random random(1);
  for (int round = 0; round < 2000; ++round) {
    std::array<char, 64> bytes{};
    for (char& byte : bytes) byte = static_cast<char>(random.next() & 0xa3);
    const auto [value, ignored] =
        std::pair<uint8_t, uint8_t>(random.next() & 0xa3, random.next() & 0x21);
    uint64_t expected = 0;
    for (unsigned i = 0; i < 64; ++i)
      expected |= uint64_t{(static_cast<uint8_t>(bytes[i]) | ignored) == value} << i;
    checkEqual(findBytes(bytes.data(), value, ignored), expected, "with");
    checkEqual(findBytesPortably(bytes.data(), value, ignored), expected, "without");
  }
});

}  // namespace
}  // namespace clp::test
