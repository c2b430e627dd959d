#include "check.h"
#include "query/recoder.h"
#include "query/stored_events.h"
#include "support.h"

namespace clp::test {
namespace {

constexpr std::array kScraps = {"{",
                                "}",
                                "[",
                                "]",
                                ",",
                                "\n",
                                "\n",
                                "\r",
                                " ",
                                "\"a\":",
                                "17",
                                "{\"level\":50,\"time\":1709287207}",
                                "{}",
                                "\"\\",
                                "{\"a\":1}",
                                "\n]\n",
                                "2024-03-01 10:00:07 ",
                                "WARN ",
                                "\tat x\n"};

std::string randomScraps(Random& random, size_t most) {
  std::string text;
  for (size_t left = 1 + random.below(most); left > 0; --left) text += random.pick(kScraps);
  return text;
}

/// All that a search can tell of each event.
std::vector<std::string> eventsOf(const std::vector<EncodedBlock>& blocks) {
  std::vector<std::string> events;
  for (const EncodedBlock& encoded : blocks) {
    Block block(view(encoded.head));
    block.setBody(view(encoded.body));
    forEachStoredEvent(block, [&](const StoredEvent& event) {
      RowTraits traits = RowTraits::fromBits(event.given.traits);
      traits.plain_keys = false;
      events.push_back(std::to_string(traits.bits()) + " " + std::to_string(event.given.time) +
                       " " + std::string(event.attributes) + " " + std::string(event.text));
    });
  }
  return events;
}

void add(Recoder& recoder, const EncodedBlock& encoded, uint32_t source) {
  Block block(view(encoded.head));
  block.setBody(view(encoded.body));
  const std::vector<Recoder::Target> targets(block.head().source_count, {source, Wrapper::kNone});
  check(recoder.add(block, targets), "a block was not taken");
}

std::vector<EncodedBlock> encodeAppended(Random& random, std::string& text) {
  EventList list;
  for (size_t left = 1 + random.below(30); left > 0; --left) {
    const std::string event = randomScraps(random, 6) + '\n';
    const std::string attributes =
        random.below(2) == 0 ? "" : "{\"n\":" + std::to_string(random.below(99)) + "}";
    list.events.push({static_cast<uint32_t>(event.size()), static_cast<uint32_t>(random.below(2)),
                      static_cast<uint32_t>(attributes.size()),
                      static_cast<uint16_t>(random.pick(std::array{0, 5, 16})),
                      random.below(3) == 0 ? Given::kLines : Given::kAppended,
                      asSigned(random.next())});
    append(list.text, event);
    append(list.attributes, attributes);
  }
  text = view(list.text);
  std::vector<GivenSource> sources(2);
  return BlockEncoder().encode(list.all(), sources, {});
}

const Test kRecoded("events keep their bounds, times, levels and attributes when they are recoded",
                    [] {
                      for (uint64_t seed = 0; seed < 600; ++seed) {
                        Random random(seed);
                        Recoder recoder;
                        std::vector<std::string> expected;
                        for (uint32_t source = 0; source < 3; ++source) {
                          std::string text = source == 0 && seed % 10 == 0
                                                 ? randomLog(random, 200)
                                                 : randomScraps(random, 60);
                          const auto blocks =
                              source == 1 ? encodeAppended(random, text) : encodeText(text);
                          check(decodeAll(blocks) == text, "seed", seed, "does not come back");
                          std::ranges::copy(eventsOf(blocks), std::back_inserter(expected));
                          for (const EncodedBlock& block : blocks) add(recoder, block, source);
                        }
                        const size_t begin = seed % 2 == 0 ? 0 : random.below(expected.size());
                        const auto actual = eventsOf(recoder.encode(begin, expected.size(), {}));
                        checkEqual(actual.size(), expected.size() - begin, "seed", seed);
                        for (size_t i = 0; i < actual.size(); ++i)
                          checkEqual(actual[i], expected[begin + i], "seed", seed);
                      }
                    });

const Test kDamaged(
    "a changed byte in a block with attributes is refused, or leaves its text right", [] {
      size_t refused = 0;
      for (uint64_t seed = 0; seed < 6; ++seed) {
        Random random(seed);
        std::string text;
        std::vector<EncodedBlock> blocks = encodeAppended(random, text);
        for (char& byte : blocks[0].head) {
          const char original = std::exchange(byte, static_cast<char>(random.next()));
          try {
            Recoder recoder;
            add(recoder, blocks[0], 0);
            check(decodeAll(recoder.encode(0, SIZE_MAX, {})) == text, "seed", seed);
          } catch (const Error&) {
            ++refused;
          }
          byte = original;
        }
      }
      check(refused > 1000, "only", refused, "were refused");
    });

}  // namespace
}  // namespace clp::test
