// A struct that several threads change and read.

#include "call/shared.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "scoped_thread.h"

namespace stereodecorr::call {
namespace {

TEST(SharedThreads, NoChangeIsLostOrSeenInPart) {
  constexpr int kChanges = 20000;
  using Counts = std::array<int, 9>;
  Shared<Counts> shared;
  const auto count_up = [&] {
    for (int change = 0; change < kChanges; ++change) {
      shared.change([](Counts& counts) { std::ranges::for_each(counts, [](int& n) { ++n; }); });
      const Counts seen = shared.load();
      ASSERT_EQ(std::ranges::count(seen, seen[0]), std::ssize(seen));
    }
  };
  {
    const std::array threads = {test::ScopedThread(count_up), test::ScopedThread(count_up),
                                test::ScopedThread(count_up)};
  }
  EXPECT_EQ(shared.load().back(), 3 * kChanges);
}

}  // namespace
}  // namespace stereodecorr::call
