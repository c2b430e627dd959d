#include "decode/block_decoder.h"

#include "decode/column_reader.h"
#include "format/frame.h"

namespace clp {
namespace {

/// A node with its references resolved.
struct Step {
  const char* literal;
  size_t size;
  ColumnReader* reader;
};

std::vector<ByteRun> decodeText(Block& block, std::span<char> out) {
  const Head& head = block.head();
  if (out.size() < head.size + kDecodeSlack) throwDamaged("a block is larger than its header says");
  const ColumnReaders readers(block, std::vector<uint8_t>(head.columns.size(), 1));
  std::vector<Step> steps;
  steps.reserve(head.nodes.size());
  for (const Node& node : head.nodes) {
    const std::string_view literal = head.literals[node.literal];
    steps.push_back({literal.data(), literal.size(), readers[node.column]});
  }

  char* at = out.data();
  const char* const limit = at + head.size;
  const auto check_room = [limit](char* from, size_t size) {
    if (limit - from < static_cast<ptrdiff_t>(size)) throwDamaged("a block decodes to too much");
    return from;
  };
  const Step* const all_steps = steps.data();
  const Template* const templates = head.templates.data();
  const uint32_t* const template_nodes = head.template_nodes.data();
  const uint32_t* row = block.rowIds().data();
  std::vector<ByteRun> runs;
  for (const Run& run : head.runs) {
    const char* const run_start = at;
    for (const uint32_t* end = row + run.rows; row < end; ++row) {
      const Template& one = templates[*row];
      for (const uint32_t* node = template_nodes + one.first_node;; ++node) {
        const Step step = all_steps[*node];
        at = copyPadded(check_room(at, step.size), step.literal, step.size);
        if (step.reader == nullptr) break;
        at = step.reader->print(at, step.reader->next(), check_room);
      }
      *at = '\n';
      at += one.traits.ends_line ? 1 : 0;
    }
    runs.push_back({run.source, static_cast<uint32_t>(at - run_start)});
  }
  if (at != limit || hash64({out.data(), head.size}) != head.hash) {
    throwDamaged("a block does not decode to the bytes that were stored");
  }
  return runs;
}

}  // namespace

std::vector<ByteRun> decodeBlock(Block& block, std::span<char> out) {
  if (Block* attributes = block.attributes()) {
    Bytes text;
    text.resize(attributes->head().size + kDecodeSlack);
    decodeText(*attributes, text);
  }
  return decodeText(block, out);
}

}  // namespace clp
