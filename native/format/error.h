// The one exception that the core throws for bad data. Our own mistakes are assertions.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace clp {

class Error : public std::runtime_error {
 public:
  enum class Code : uint8_t { kDamaged, kNewerFormat, kBadQuery, kBadRule };

  Error(Code code, const std::string& message) : std::runtime_error(message), code_(code) {}
  Code code() const { return code_; }

 private:
  Code code_;
};

[[noreturn]] void throwDamaged(const char* what);
[[noreturn]] void throwOverLimit(const char* field, uint64_t value, uint64_t limit);
/// For an id that this release does not know, in data whose checksum is right.
[[noreturn]] void throwNewerFormat(const char* field, uint64_t id);

}  // namespace clp
