// A sequence of ids in which each id first appears after all smaller ones: the templates of the
// rows, and the nodes of the templates. Each id is a varint: 0 for the next new id, else as below.
#pragma once

#include <cstdint>
#include <span>

#include "format/bytes.h"

namespace clp {

enum class IdCoding : uint8_t {
  /// The id plus 1.
  kPlain = 0,
  /// 1 for the id that followed the previous one last time, else the id plus 2. It turns every
  /// fixed succession, such as a stack trace, into the same run of ones, which makes logs with many
  /// templates up to 5% smaller.
  kSuccessor = 1,
};

IdCoding readIdCoding(ByteReader& in);

void writeIds(std::span<const uint32_t> ids, IdCoding coding, Bytes& out);

/// Fills `ids` with values below `distinct`.
void readIds(ByteReader in, IdCoding coding, uint32_t distinct, std::span<uint32_t> ids);

}  // namespace clp
