// What the tests need of std::jthread, which libc++ lacks before version 20.

#ifndef STEREODECORR_TESTS_CORE_SCOPED_THREAD_H_
#define STEREODECORR_TESTS_CORE_SCOPED_THREAD_H_

#include <atomic>
#include <thread>
#include <type_traits>

namespace stereodecorr::test {

/// Set when a ScopedThread's scope ends.
using Stop = std::atomic<bool>;

/// Runs `work`, which may take a `const Stop&`, and waits for it at the end of the scope.
class ScopedThread {
 public:
  template <class Work>
  explicit ScopedThread(Work work)
      : thread_([&, work] {
          if constexpr (std::is_invocable_v<Work, const Stop&>) {
            work(stop_);
          } else {
            work();
          }
        }) {}
  ~ScopedThread() {
    stop_ = true;
    thread_.join();
  }

 private:
  Stop stop_ = false;
  std::thread thread_;
};

}  // namespace stereodecorr::test

#endif  // STEREODECORR_TESTS_CORE_SCOPED_THREAD_H_
