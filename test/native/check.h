// The little that the core's tests need of a framework.
#pragma once

#include <sstream>
#include <stdexcept>
#include <string>

namespace clp::test {

/// Adds a test to those that `main` runs.
struct Test {
  Test(const char* name, void (*body)());
};

/// Fails the test unless `holds`. The details are printed with the failure.
template <class... Details>
void check(bool holds, const Details&... details) {
  if (holds) return;
  std::ostringstream message;
  ((message << details << ' '), ...);
  throw std::logic_error(message.str());
}

template <class Actual, class Expected, class... Details>
void checkEqual(const Actual& actual, const Expected& expected, const Details&... details) {
  check(actual == expected, details..., "gave", actual, "instead of", expected);
}

}  // namespace clp::test
