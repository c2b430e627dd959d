#include "format/error.h"

namespace clp {

void throwDamaged(const char* what) { throw Error(Error::Code::kDamaged, what); }

void throwOverLimit(const char* field, uint64_t value, uint64_t limit) {
  throw Error(Error::Code::kDamaged, std::string(field) + " is " + std::to_string(value) +
                                         ", and the limit is " + std::to_string(limit));
}

void throwNewerFormat(const char* field, uint64_t id) {
  throw Error(Error::Code::kNewerFormat,
              std::string("unknown ") + field + " " + std::to_string(id));
}

}  // namespace clp
