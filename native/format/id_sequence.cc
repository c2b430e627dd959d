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
  uint32_t* out = ids.data();
  const auto put = [&](uint64_t code, uint64_t known) {
    const uint64_t fresh = code == 0 ? 1 : 0;
    const uint64_t id = select(fresh, next, known);
    if (id >= distinct) throwOverLimit("an id", id + 1, distinct);
    next += fresh;
    return *out++ = static_cast<uint32_t>(id);
  };
  if (coding == IdCoding::kPlain)
    return in.forEachVarint(ids.size(), [&](uint64_t code) { put(code, code - 1); });
  std::vector<uint32_t> successors(distinct + size_t{1});
  uint32_t* successor = successors.data();
  in.forEachVarint(ids.size(), [&](uint64_t code) {
    const uint32_t id = *successor = put(code, select(code == 1 ? 1 : 0, *successor, code - 2));
    successor = &successors[id];
  });
}

}  // namespace clp
