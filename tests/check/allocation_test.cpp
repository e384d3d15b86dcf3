// Counts every heap allocation of the streaming thread, GLib's and GStreamer's too.

#include <gtest/gtest.h>

#include <cerrno>

#include "call.h"

namespace {

thread_local std::size_t allocations = 0;

}  // namespace

// NOLINTBEGIN(*-reserved-identifier,readability-inconsistent-declaration-parameter-name)
extern "C" {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)

void __sanitizer_malloc_hook(const volatile void* /*address*/, std::size_t /*size*/) {
  ++allocations;
}

#else

void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* address, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

void* malloc(std::size_t size) noexcept { return ++allocations, __libc_malloc(size); }
void* calloc(std::size_t count, std::size_t size) noexcept {
  return ++allocations, __libc_calloc(count, size);
}
void* realloc(void* address, std::size_t size) noexcept {
  return ++allocations, __libc_realloc(address, size);
}
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return ++allocations, __libc_memalign(alignment, size);
}
int posix_memalign(void** address, std::size_t alignment, std::size_t size) noexcept {
  *address = aligned_alloc(alignment, size);
  return *address == nullptr ? ENOMEM : 0;
}

#endif
}
// NOLINTEND(*-reserved-identifier,readability-inconsistent-declaration-parameter-name)

namespace stereodecorr::check {
namespace {

std::size_t allocations_in_push(const Rig& rig, Buffer buffer) {
  const std::size_t before = allocations;
  const GstFlowReturn flow = gst_harness_push(rig.harness(), buffer.release());
  const std::size_t count = allocations - before;
  EXPECT_EQ(flow, GST_FLOW_OK);
  return count;
}

// From a stream's first buffer on, through every path and every change of settings.
void expect_no_allocation(const Shape& shape) {
  SCOPED_TRACE(testing::Message() << gst_audio_format_to_string(shape.format) << ", "
                                  << shape.channels << (shape.planar ? " planes" : " channels"));
  const Rig rig(shape);
  gst_harness_set_drop_buffers(rig.harness(), TRUE);
  const Buffer audio = to_buffer(noise(3000, shape.channels), shape);
  EXPECT_EQ(allocations_in_push(rig, rehoused(audio, {})), 0U);

  rig.set({.method = Method::kScal, .tilt = 0.1F, .noise_gain = 3});
  rig.set("seed", "5");
  EXPECT_EQ(allocations_in_push(rig, rehoused(audio, {}, 1)), 0U);

  rig.set({.bypass = true});
  Buffer gap = rehoused(audio, {});
  GST_BUFFER_FLAG_SET(gap.get(), GST_BUFFER_FLAG_GAP);
  EXPECT_EQ(allocations_in_push(rig, std::move(gap)), 0U);

  rig.flush();
  rig.send_segment(-1, 0, GST_SECOND);
  EXPECT_EQ(allocations_in_push(rig, rehoused(audio, {})), 0U);
}

TEST(Allocation, IsSeenWhenGStreamerCopiesASharedBuffer) {
  const Rig rig(Shape{});
  gst_harness_set_drop_buffers(rig.harness(), TRUE);
  const Buffer held = to_buffer(noise(480), {});
  EXPECT_GT(allocations_in_push(rig, Buffer(gst_buffer_ref(held.get()))), 0U);
}

TEST(Allocation, NeverHappensInProcessing) {
  for (const bool planar : {false, true}) {
    for (const GstAudioFormat format : all_formats()) {
      expect_no_allocation({.format = format, .planar = planar});
    }
    expect_no_allocation({.planar = planar, .channels = 6, .channel_mask = 0x3F});
  }
}

TEST(Allocation, PlanesInMemoriesOfTheirOwnAreNotCopied) {
  const Rig rig({.planar = true});
  gst_harness_set_drop_buffers(rig.harness(), TRUE);
  const Buffer audio = to_buffer(noise(480), rig.shape());
  EXPECT_EQ(allocations_in_push(rig, rehoused(audio, {480 * sizeof(float)})), 0U);
}

// The first buffers build the resampler, and the canceller's first is shorter than what came in.
TEST(Allocation, NeverHappensOnceACallRuns) {
  for (const Shape& far :
       {kLoudspeakers, Shape{.format = GST_AUDIO_FORMAT_S24, .planar = true, .rate_hz = 44100}}) {
    Call call({.loudspeakers = far,
               .microphone = {
                   .format = GST_AUDIO_FORMAT_S32, .planar = far.planar, .rate_hz = kCallRateHz}});
    call.run(0.02);
    gst_harness_set_drop_buffers(call.far->rig.harness(), TRUE);
    gst_harness_set_drop_buffers(call.near.rig.harness(), TRUE);
    call.far->rig.drop_upstream_events();
    // Past the end of the probe's ring, with a stall of the far end and changes of settings.
    for (int tenth = 0; tenth < 45; ++tenth) {
      Buffer played = call.far->next(far.rate_hz / 10);
      if (tenth / 5 != 6) {
        EXPECT_EQ(allocations_in_push(call.far->rig, std::move(played)), 0U);
      }
      call.near.rig.set("bypass", tenth % 7 == 0 ? "true" : "false");
      for (const char* name : {"expect-echo", "high-pass-filter", "gain-control"}) {
        call.near.rig.set(name, tenth % 4 == 0 ? "false" : "true");
      }
      call.near.rig.set("suppression", tenth % 3 == 0 ? "1" : "0");
      EXPECT_EQ(allocations_in_push(call.near.rig, call.near.next(kCallRateHz / 10)), 0U);
    }
    EXPECT_TRUE(call.stats().echo_found);
  }
}

}  // namespace
}  // namespace stereodecorr::check
