#include "algebra/threads.h"

#include <gmock/gmock.h>

#include <random>
#include <stdexcept>

#include "algebra/buckets.h"

namespace ifrk::test {
namespace {

class Threads : public testing::TestWithParam<unsigned> {
  void SetUp() override { set_thread_count(GetParam()); }
  void TearDown() override { set_thread_count(available_cores()); }
};

INSTANTIATE_TEST_SUITE_P(Count, Threads, testing::Values(1, 2, 5));

TEST_P(Threads, BucketsHoldTheirValuesInTheOrderOfTheItems) {
  std::mt19937 random(1);
  for (const std::size_t count : {1, 63, 64, 65, 5000}) {
    for (const std::size_t items : {0, 1, 31, 32, 20000}) {
      std::vector<std::size_t> homes(items);
      std::vector<std::vector<std::size_t>> expected(count);
      for (std::size_t item = 0; item < items; ++item)
        expected[homes[item] = random() % count].push_back(item);
      const Buckets<std::size_t> buckets(count, items,
                                         [&](std::size_t begin, std::size_t end, const auto& put) {
                                           for (std::size_t item = begin; item < end; ++item)
                                             put(homes[item], item);
                                         });
      for (std::size_t k = 0; k < count; ++k)
        ASSERT_EQ(std::vector(buckets[k].begin(), buckets[k].end()), expected[k]);
    }
  }
}

TEST_P(Threads, ResultsAreUsedOnceAndInOrder) {
  for (const std::size_t size : {0, 1, 7, 56, 57, 1000}) {
    std::size_t next = 0;
    parallel_in_order(
        size, 7, [](std::size_t begin, std::size_t end) { return std::pair(begin, end); },
        [&](const auto& range) { EXPECT_EQ(std::exchange(next, range.second), range.first); });
    EXPECT_EQ(next, size);
  }
}

TEST_P(Threads, TheFirstTaskThatFailsIsReported) {
  const auto fail_from_the_middle = [] {
    parallel_tasks(100000, [](std::size_t task) {
      if (task >= 49999) throw std::runtime_error(std::to_string(task));
    });
  };
  EXPECT_THAT(fail_from_the_middle,
              testing::ThrowsMessage<std::runtime_error>(testing::StrEq("49999")));
}

}  // namespace
}  // namespace ifrk::test
