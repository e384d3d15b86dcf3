// Counts this program's calls of operator new, so it is a program of its own.

#include <gtest/gtest.h>

#ifdef _WIN32
#include <malloc.h>
#endif

#include <array>
#include <cstdlib>
#include <new>
#include <random>
#include <vector>

#include "stereodecorr.h"
#include "stereodecorr_c.h"
#include "stereodecorr_call.h"
#include "stereodecorr_canceller.h"

namespace {

std::size_t allocations = 0;
std::size_t allocated_bytes = 0;
std::size_t failing_allocation = 0;  // Its number.

#ifdef _WIN32
void* reserve(std::size_t bytes, std::size_t alignment) {
  return _aligned_malloc(bytes, alignment);
}
void release(void* memory) { _aligned_free(memory); }
#else
void* reserve(std::size_t bytes, std::size_t alignment) {
  void* memory = nullptr;
  return posix_memalign(&memory, alignment, bytes) == 0 ? memory : nullptr;
}
void release(void* memory) { std::free(memory); }
#endif

void* allocate(std::size_t bytes, std::size_t alignment) {
  ++allocations;
  allocated_bytes += bytes;
  void* const memory = allocations == failing_allocation ? nullptr : reserve(bytes, alignment);
  if (memory == nullptr) {
    throw std::bad_alloc();
  }
  return memory;
}

}  // namespace

void* operator new(std::size_t bytes) { return allocate(bytes, alignof(std::max_align_t)); }
void* operator new(std::size_t bytes, std::align_val_t alignment) {
  return allocate(bytes, static_cast<std::size_t>(alignment));
}
void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept {
  return reserve(bytes, alignof(std::max_align_t));
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { release(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*bytes*/) noexcept {
  release(memory);
}
[[gnu::noinline]] void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept {
  release(memory);
}
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*bytes*/,
                                       std::align_val_t /*alignment*/) noexcept {
  release(memory);
}

namespace stereodecorr {
namespace {

TEST(Allocation, OnlyTheConstructorAllocates) {
  for (const int rate_hz : {8000, 44100, 384000}) {
    std::vector<float> samples(15000, 0.1F);
    const std::array planes = {samples.data(), &samples[5000], &samples[10000]};
    const std::size_t at_first = allocations;
    Decorrelator decorrelator({.rate_hz = rate_hz, .channels = 3});
    const std::size_t when_made = allocations;
    bool all_processed = true;
    for (const Preset& preset : presets()) {
      for (const bool bypass : {false, true}) {
        Settings settings = preset.settings;
        settings.bypass = bypass;
        decorrelator.configure(settings);
        for (const std::size_t frames : {5000, 0, 1, 4999}) {
          all_processed &= decorrelator.process(planes, frames);
        }
      }
      decorrelator.reseed(1);
      decorrelator.reset();
    }
    EXPECT_EQ(allocations, when_made);
    EXPECT_GT(when_made, at_first);
    EXPECT_TRUE(all_processed);
  }
}

TEST(Allocation, AStereoStreamAt48KhzTakesUnder256KiB) {
  const std::size_t before = allocated_bytes;
  const Decorrelator decorrelator({});
  EXPECT_LT(allocated_bytes - before, 256 * 1024);
}

// An echo that is found, jumps, and is recalled takes the canceller through every stage.
TEST(Allocation, OnlyTheCancellersConstructorAllocates) {
  constexpr std::size_t kSecond = 8000;
  std::vector<float> played(5 * kSecond);
  std::minstd_rand engine;
  for (float& sample : played) {
    sample = std::uniform_real_distribution(-0.2F, 0.2F)(engine);
  }
  std::vector<float> heard(played.size());
  for (std::size_t n = 2000; n < heard.size(); ++n) {
    heard[n] = played[n - (n < 3 * kSecond ? 400 : 2000)];
  }
  Canceller canceller({.rate_hz = kSecond, .loudspeakers = 1});
  const std::size_t when_made = allocations;
  canceller.configure({.suppression = 1});
  canceller.set_noise_suppression(true);
  canceller.set_expect_echo(true);
  canceller.set_high_pass_filter(true);
  canceller.set_gain_control(true);
  canceller.process(std::array<const float*, 1>{played.data()}, std::array{heard.data()},
                    heard.size());
  const Canceller::Stats stats = canceller.stats();
  canceller.reset();
  EXPECT_EQ(allocations, when_made);
  EXPECT_NEAR(stats.delay_ms, 250, 1);
}

TEST(Allocation, OnlyACallsConstructorAllocates) {
  std::vector<float> sound(800, 0.1F);
  Call call({.rate_hz = 8000, .loudspeakers = 1});
  const std::size_t when_made = allocations;
  for (const std::int64_t seconds : {0, 5, 2, 3600}) {
    call.play(std::array{sound.data()}, sound.size(), seconds * 1'000'000'000);
    call.discard_playback();
    call.play(std::array{sound.data()}, sound.size(), Call::kQueued);
    call.record(std::array{sound.data()}, sound.size(), seconds * 1'000'000'000);
  }
  EXPECT_EQ(allocations, when_made);
}

TEST(Allocation, FromCOnlyCreatingAllocatesAndALackOfMemoryIsAnError) {
  stereodecorr_call* call = nullptr;
  for (const std::size_t count : {1, 2, 20}) {
    failing_allocation = allocations + count;
    EXPECT_EQ(stereodecorr_call_create(8000, 2, 1, 100, 0, &call), STEREODECORR_ERROR_MEMORY);
  }
  std::vector<std::int16_t> sound(16000, 1000);
  ASSERT_EQ(stereodecorr_call_create(8000, 2, 1, 100, 0, &call), STEREODECORR_OK);
  const std::size_t when_made = allocations;
  EXPECT_EQ(stereodecorr_call_set_preset(call, "strong"), STEREODECORR_OK);
  EXPECT_EQ(stereodecorr_call_play_s16(call, sound.data(), 8000, 0), STEREODECORR_OK);
  EXPECT_EQ(stereodecorr_call_record_s16(call, sound.data(), 8000, 0), STEREODECORR_OK);
  EXPECT_EQ(allocations, when_made);
  stereodecorr_call_destroy(call);
}

TEST(Allocation, AStereoCancellerAt48KhzTakesUnder4MiB) {
  const std::size_t before = allocated_bytes;
  const Canceller canceller({});
  EXPECT_LT(allocated_bytes - before, 4 * 1024 * 1024);
}

}  // namespace
}  // namespace stereodecorr
