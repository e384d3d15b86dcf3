// The shapes in which buffers arrive.

#include <fcntl.h>
#include <gmock/gmock.h>
#include <gst/allocators/gstfdmemory.h>

#include <algorithm>
#include <array>

#include "rig.h"
#include "same_audio.h"

namespace stereodecorr::check {
namespace {

using testing::HasSubstr;

constexpr Shape kS16{.format = GST_AUDIO_FORMAT_S16};
constexpr Shape kPlanar{.planar = true};

TEST(Buffers, AnyCuttingGivesTheSameBits) {
  const Audio input = quantised(noise(9000), GST_AUDIO_FORMAT_S16);
  constexpr std::array<std::size_t, 12> kSizes = {0, 1, 1, 3, 15, 16, 17, 0, 511, 512, 513, 1025};
  for (const Shape& shape : {Shape{}, kS16, kPlanar}) {
    Rig rig(shape);
    Audio output;
    for (std::size_t done = 0, i = 0; done < 9000; ++i) {
      const std::size_t frames = std::min(kSizes[i % kSizes.size()], 9000 - done);
      const Buffer buffer = rig.push(to_buffer(slice(input, done, frames), shape));
      ASSERT_TRUE(buffer);
      output = joined(output, from_buffer(buffer, shape));
      done += frames;
    }
    EXPECT_TRUE(same_audio(output, Rig(shape).play(input, 9000)));
  }
}

TEST(Buffers, OneWithoutMemoryOrMetaPassesInEitherLayout) {
  for (const Shape& shape : {kS16, kPlanar}) {
    const Buffer output = Rig(shape).push(Buffer(gst_buffer_new()));
    ASSERT_TRUE(output);
    EXPECT_EQ(gst_buffer_get_size(output.get()), 0U);
  }
}

TEST(Buffers, EachLeavesAtOnceWithItsSizeTimesAndFlagsEvenOutsideTheSegment) {
  Rig rig(kS16);
  rig.send_segment(1, 15 * GST_MSECOND, 25 * GST_MSECOND);
  for (guint64 i = 0; i < 4; ++i) {
    Buffer input = to_buffer(noise(480), kS16);
    input->pts = i * 10 * GST_MSECOND;
    input->dts = input->pts + 1;
    input->duration = 10 * GST_MSECOND;
    input->offset = (guint64{1} << 32) + i * 480;
    input->offset_end = input->offset + 480;
    GST_BUFFER_FLAG_SET(input.get(), GST_BUFFER_FLAG_MARKER);
    const auto describe = [](const Buffer& buffer) {
      return std::tuple(gst_buffer_get_size(buffer.get()), buffer->pts, buffer->dts,
                        buffer->duration, buffer->offset, buffer->offset_end,
                        GST_BUFFER_FLAGS(buffer.get()));
    };
    const auto expected = describe(input);
    const Buffer output = rig.push(std::move(input));
    ASSERT_TRUE(output);
    EXPECT_EQ(describe(output), expected);
  }
}

TEST(Buffers, NeedNoTimestampsAndGetNone) {
  const Buffer output = Rig(Shape{}).push(to_buffer(noise(480), {}));
  EXPECT_FALSE(GST_BUFFER_PTS_IS_VALID(output.get()));
  EXPECT_FALSE(GST_BUFFER_DURATION_IS_VALID(output.get()));
  EXPECT_TRUE(same_audio(from_buffer(output, {}), through_core(noise(480))));
}

TEST(Buffers, APartialFrameIsPassedOnUntouched) {
  const std::vector<guint8> stray = {1, 2, 3};
  for (const GstAudioFormat format :
       {GST_AUDIO_FORMAT_S16, GST_AUDIO_FORMAT_F32, GST_AUDIO_FORMAT_S24}) {
    for (const std::size_t frames : {0, 100}) {
      const Shape shape{.format = format};
      Buffer input(gst_buffer_append(to_buffer(noise(frames), shape).release(),
                                     gst_buffer_new_memdup(stray.data(), stray.size())));
      std::vector<guint8> expected = bytes_of(Rig(shape).push(to_buffer(noise(frames), shape)));
      expected.insert(expected.end(), stray.begin(), stray.end());
      EXPECT_EQ(bytes_of(Rig(shape).push(rehoused(input, {}))), expected);
    }
  }
}

TEST(Buffers, OneThatOthersHoldIsNotChanged) {
  for (const Shape& shape : {Shape{}, kPlanar}) {
    const Buffer original = to_buffer(noise(2000), shape);
    // First the buffer is shared, then only its memory.
    for (GstBuffer* input : {gst_buffer_ref(original.get()), gst_buffer_copy(original.get())}) {
      const Buffer output = Rig(shape).push(Buffer(input));
      EXPECT_TRUE(same_audio(from_buffer(output, shape), through_core(noise(2000))));
      EXPECT_TRUE(same_audio(from_buffer(original, shape), noise(2000)));
    }
  }
}

TEST(Buffers, MemoriesMayEndAnywhere) {
  const Audio input = noise(1000);
  const std::vector<std::vector<std::size_t>> cuttings = {
      {4000}, {2000}, {6001}, {1, 4000, 7999}, {3999, 4001}};
  for (const Shape& shape : {Shape{}, kPlanar}) {
    for (const auto& cuts : cuttings) {
      const Buffer output = Rig(shape).push(rehoused(to_buffer(input, shape), cuts));
      EXPECT_TRUE(same_audio(from_buffer(output, shape), through_core(input))) << cuts[0];
    }
  }
}

TEST(Buffers, OneMemoryMayServeAsBothPlanes) {
  const Channel mono = noise(1000)[0];
  const Buffer stereo = to_buffer({mono, mono}, kPlanar);
  Buffer input(gst_buffer_new());
  GstMemory* plane = gst_memory_copy(gst_buffer_peek_memory(stereo.get(), 0), 0, 4000);
  gst_buffer_append_memory(input.get(), gst_memory_ref(plane));
  gst_buffer_append_memory(input.get(), plane);
  gst_buffer_copy_into(input.get(), stereo.get(), GST_BUFFER_COPY_META, 0, -1);
  const Buffer output = Rig(kPlanar).push(std::move(input));
  EXPECT_TRUE(same_audio(from_buffer(output, kPlanar), through_core({mono, mono})));
}

TEST(Buffers, PlanesAreFoundByTheMetaAndThePaddingIsLeftAlone) {
  const Audio stored = noise(1000);
  Buffer input = to_buffer(stored, kPlanar);
  GstAudioMeta* meta = gst_buffer_get_audio_meta(input.get());
  meta->samples = 900;
  meta->offsets[0] = (1000 + 50) * sizeof(float);
  meta->offsets[1] = 50 * sizeof(float);
  const Audio expected = through_core(slice({stored[1], stored[0]}, 50, 900));

  const Buffer output = Rig(kPlanar).push(std::move(input));
  EXPECT_TRUE(same_audio(from_buffer(output, kPlanar), expected));
  gst_buffer_remove_meta(output.get(), &gst_buffer_get_audio_meta(output.get())->meta);
  const GstAudioInfo info = kPlanar.info();
  gst_buffer_add_audio_meta(output.get(), &info, 1000, nullptr);
  for (const std::size_t padding : {0, 950}) {
    EXPECT_TRUE(
        same_audio(slice(from_buffer(output, kPlanar), padding, 50), slice(stored, padding, 50)));
  }
}

void expect_refused(Buffer buffer, const char* cause) {
  Rig rig(kPlanar);
  buffer->pts = 0;
  EXPECT_FALSE(rig.push(std::move(buffer)));
  EXPECT_EQ(rig.last_flow(), GST_FLOW_ERROR);
  EXPECT_THAT(rig.take_messages(GST_MESSAGE_ERROR), HasSubstr(cause));
}

TEST(Buffers, APlanarOneWithoutItsMetaIsAnErrorThatSaysSo) {
  expect_refused(to_buffer(noise(480), {}), "has no GstAudioMeta");
}

TEST(Buffers, AMetaThatDoesNotFitIsAnErrorThatSaysSo) {
  expect_refused(to_buffer(noise(480, 3), {.planar = true, .channels = 3}), "does not fit");
  expect_refused(to_buffer(noise(480), {.format = GST_AUDIO_FORMAT_S16, .planar = true}),
                 "does not fit");

  Buffer interleaved = to_buffer(noise(480), {});
  const GstAudioInfo info = Shape{}.info();
  gst_buffer_add_audio_meta(interleaved.get(), &info, 480, nullptr);
  expect_refused(std::move(interleaved), "does not fit");

  for (const gsize samples : {gsize{481}, G_MAXSIZE / 4 + 2}) {
    Buffer overlong = to_buffer(noise(480), kPlanar);
    gst_buffer_get_audio_meta(overlong.get())->samples = samples;
    expect_refused(std::move(overlong), "does not fit");
  }
}

TEST(Buffers, MemoryThatCannotBeMappedIsAnErrorThatSaysSo) {
  g_autoptr(GstAllocator) allocator = gst_fd_allocator_new();
  Buffer input(gst_buffer_new());
  gst_buffer_append_memory(input.get(),
                           gst_fd_allocator_alloc(allocator, open("/dev/null", O_RDONLY), 1920,
                                                  GST_FD_MEMORY_FLAG_NONE));
  Rig rig(kS16);
  EXPECT_FALSE(rig.push(std::move(input)));
  EXPECT_EQ(rig.last_flow(), GST_FLOW_ERROR);
  EXPECT_THAT(rig.take_messages(GST_MESSAGE_ERROR), HasSubstr("Cannot map"));
}

TEST(Buffers, TenMinutesInOneGiveWhatSingleSecondsGive) {
  constexpr Shape kShape{.format = GST_AUDIO_FORMAT_S16, .rate_hz = 8000};
  constexpr std::size_t kSeconds = 600;
  const Buffer second = to_buffer(noise(kShape.rate_hz), kShape);
  const std::vector<guint8> bytes = bytes_of(second);
  Buffer whole(gst_buffer_new_allocate(nullptr, kSeconds * bytes.size(), nullptr));
  for (std::size_t i = 0; i < kSeconds; ++i) {
    gst_buffer_fill(whole.get(), i * bytes.size(), bytes.data(), bytes.size());
  }
  whole = Rig(kShape).push(std::move(whole));
  ASSERT_EQ(gst_buffer_get_size(whole.get()), kSeconds * bytes.size());

  Rig rig(kShape);
  for (std::size_t i = 0; i < kSeconds; ++i) {
    const std::vector<guint8> part = bytes_of(rig.push(Buffer(gst_buffer_ref(second.get()))));
    ASSERT_EQ(gst_buffer_memcmp(whole.get(), i * part.size(), part.data(), part.size()), 0) << i;
  }
}

}  // namespace
}  // namespace stereodecorr::check
