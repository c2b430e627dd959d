#include "encode/scanned_block.h"

namespace clp {

void ScannedBlock::print(SlotKind kind, uint64_t value, Bytes& out) const {
  char* at = out.room(kMaxPrintedValue);
  switch (kind.type()) {
    case SlotType::kInteger:
      return out.commit(printInteger(at, value, kind.shape()));
    case SlotType::kDecimal:
      return out.commit(printDecimal(at, value, kind.shape()));
    case SlotType::kHex:
      return out.commit(printHex(at, value, kind.shape()));
    case SlotType::kTime:
      return out.commit(TimePrinter(times.formats()[kind.shape()]).print(at, value));
    case SlotType::kWord:
      return append(out, words[value]);
    case SlotType::kText:
      return append(out, texts[value]);
  }
}

}  // namespace clp
