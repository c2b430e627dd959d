#include "format/id_sequence.h"

#include <vector>

namespace clp {

IdCoding readIdCoding(ByteReader& in) {
  const uint64_t id = in.varint();
  if (id > static_cast<uint8_t>(IdCoding::kSuccessor)) throwNewerFormat("id coding", id);
  return static_cast<IdCoding>(id);
}

void writeIds(std::span<const uint32_t> ids, IdCoding coding, Bytes& out) {
  char* at = out.room(ids.size() * 5);
  std::vector<uint32_t> successors;
  uint32_t previous = 0;
  for (const uint32_t id : ids) {
    uint32_t code = id + 1;
    if (id == successors.size()) {
      successors.push_back(0);
      code = 0;
    } else if (coding == IdCoding::kSuccessor) {
      code = id == successors[previous] ? 1 : id + 2;
    }
    at = putVarint(at, code);
    successors[previous] = id;
    previous = id;
  }
  out.commit(at);
}

void readIds(ByteReader in, IdCoding coding, uint32_t distinct, std::span<uint32_t> ids) {
  uint64_t next = 0;
  if (coding == IdCoding::kPlain) {
    for (uint32_t& id : ids) {
      const uint64_t code = in.varint();
      const uint64_t value = code == 0 ? next++ : code - 1;
      if (value >= distinct) throwOverLimit("an id", value + 1, distinct);
      id = static_cast<uint32_t>(value);
    }
    return;
  }
  std::vector<uint32_t> successors(distinct + size_t{1});
  uint32_t previous = 0;
  for (uint32_t& id : ids) {
    const uint64_t code = in.varint();
    uint64_t value = code == 1 ? successors[previous] : code - 2;
    if (code == 0) value = next++;
    if (value >= distinct) throwOverLimit("an id", value + 1, distinct);
    id = static_cast<uint32_t>(value);
    successors[previous] = id;
    previous = id;
  }
}

}  // namespace clp
