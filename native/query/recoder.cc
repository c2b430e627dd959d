#include "query/recoder.h"

#include <algorithm>

#include "format/frame.h"
#include "query/stored_events.h"

namespace clp {

bool Recoder::add(Block& block, std::span<const Target> targets) {
  constexpr size_t kMaxAttributeBytes = size_t{24} << 20;
  const Head& head = block.head();
  if (targets.size() != head.source_count)
    throwDamaged("a block and the index disagree about its sources");
  const size_t events = list_.events.size();
  const size_t text = list_.text.size();
  const size_t attributes = list_.attributes.size();
  const size_t more_attributes =
      block.attributes() != nullptr ? block.attributes()->head().size : 0;
  if (events == 0) schema_ = head.schema;
  if (events != 0 && (head.schema != schema_ || attributes + more_attributes > kMaxAttributeBytes))
    return false;
  try {
    takeEvents(block, targets);
    if (hash64(view(list_.text).substr(text)) != head.hash)
      throwDamaged("a block does not decode to the bytes that were stored");
  } catch (...) {
    list_.events.resize(events);
    list_.text.resize(text);
    list_.attributes.resize(attributes);
    throw;
  }
  return true;
}

void Recoder::takeEvents(Block& block, std::span<const Target> targets) {
  for (const Target& target : targets) {
    if (target.source >= sources_.size()) sources_.resize(target.source + size_t{1});
    if (target.wrapper != Wrapper::kNone) sources_[target.source].profile.wrapper = target.wrapper;
  }
  forEachStoredEvent(block, [&](StoredEvent event) {
    event.given.source = targets[event.given.source].source;
    list_.events.push(event.given);
    append(list_.text, event.text);
    append(list_.attributes, event.attributes);
  });
}

std::vector<EncodedBlock> Recoder::encode(size_t begin, size_t end, const EncodeOptions& options) {
  GivenEvents given = list_.all();
  given.events = given.events.first(std::min(end, given.events.size()));
  for (; begin > 0 && !given.events.empty(); --begin) given.popFront();
  size_t size = 0;
  for (const GivenEvent& event : given.events) size += event.size;
  given.text = given.text.substr(0, size);
  if (!schema_.empty()) {
    const auto rules = std::make_shared<SourceRules>();
    rules->schema = Schema::stored(schema_);
    for (GivenSource& source : sources_) source.profile.rules = rules;
  }
  return std::make_unique<BlockEncoder>()->encode(given, sources_, options);
}

std::vector<SourceSummary> Recoder::summarize(size_t end) const {
  std::vector<SourceSummary> summaries(sources_.size());
  for (uint32_t i = 0; i < summaries.size(); ++i) summaries[i].source = i;
  for (GivenEvents given = list_.all(); end > 0 && !given.events.empty(); --end, given.popFront()) {
    const GivenEvent& event = given.events.front();
    SourceSummary& summary = summaries[event.source];
    summary.bytes += event.size;
    summary.newlines +=
        static_cast<uint32_t>(std::ranges::count(given.text.substr(0, event.size), '\n'));
    ++summary.events;
  }
  return summaries;
}

}  // namespace clp
