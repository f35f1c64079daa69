#pragma once

// The label of the tests that only `make test` runs, and not each toolchain again.

#include <doctest/doctest.h>

namespace testing {

/// For a test that takes over a second or so: TEST_CASE("..." * slow). CTest gives it the label `slow`.
inline const doctest::test_suite slow{"slow"};

} // namespace testing
