#include "decode/column_reader.h"

namespace clp {

ColumnReaders::ColumnReaders(Block& block, std::vector<uint8_t> wanted) {
  const std::vector<Column>& columns = block.head().columns;
  std::vector<uint32_t> needed;
  for (uint32_t column = 0; column < columns.size(); ++column) {
    if (wanted[column] != 0) needed.push_back(column);
  }
  for (size_t i = 0; i < needed.size(); ++i) {
    const Prediction& prediction = columns[needed[i]].prediction;
    for (const uint32_t other : {prediction.key_column, prediction.addend_column}) {
      if (other != kNone && std::exchange(wanted[other], 1) == 0) needed.push_back(other);
    }
  }
  readers_.reset(new ColumnReader[needed.size()]);
  by_column_.resize(columns.size());
  for (size_t i = 0; i < needed.size(); ++i) by_column_[needed[i]] = &readers_[i];
  for (const uint32_t column : needed) {
    by_column_[column]->start(block, columns[column], [this](uint32_t other) -> const History& {
      return by_column_[other]->history();
    });
  }
}

}  // namespace clp
