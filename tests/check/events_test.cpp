// What flags, events, new caps and state changes do to the stream.

#include <gtest/gtest.h>

#include "rig.h"
#include "same_audio.h"

namespace stereodecorr::check {
namespace {

// An element that has played a tenth of a second, and a core that has had the same.
class MidStream : public testing::Test {
 protected:
  MidStream() {
    rig_.play(input_);
    through(core_, input_);
  }

  testing::AssertionResult carries_on() {
    const Audio input = quantised(input_, rig_.shape().format);
    return same_audio(rig_.play(input), quantised(through(core_, input), rig_.shape().format));
  }

  testing::AssertionResult starts_afresh() {
    return same_audio(rig_.play(input_), through_core(input_));
  }

  Buffer push_flagged(const Audio& audio, GstBufferFlags flag) {
    Buffer buffer = to_buffer(audio, rig_.shape());
    GST_BUFFER_FLAG_SET(buffer.get(), flag);
    return rig_.push(std::move(buffer));
  }

  bool received(GstEventType type) {
    bool found = false;
    while (GstEvent* event = gst_harness_try_pull_event(rig_.harness())) {
      found = found || GST_EVENT_TYPE(event) == type;
      gst_event_unref(event);
    }
    return found;
  }

  const Audio input_ = noise(4801);
  Rig rig_{Shape{}};
  Decorrelator core_{Format{}};
};

TEST_F(MidStream, AFlushStartsAfresh) {
  rig_.flush();
  EXPECT_TRUE(starts_afresh());
}

TEST_F(MidStream, ARestartStartsAfresh) {
  for (const GstState state : {GST_STATE_READY, GST_STATE_NULL}) {
    rig_.restart_from(state);
    EXPECT_TRUE(starts_afresh());
  }
}

TEST_F(MidStream, AStreamAfterEosStartsAfresh) {
  rig_.send(gst_event_new_eos());
  EXPECT_TRUE(received(GST_EVENT_EOS));
  EXPECT_EQ(gst_harness_buffers_in_queue(rig_.harness()), 0U);
  rig_.send(gst_event_new_stream_start("next"));
  rig_.set_shape({});
  EXPECT_TRUE(starts_afresh());
}

TEST_F(MidStream, PropertiesSetAroundAFlushApplyFromTheFirstFrame) {
  const Settings settings{.method = Method::kScal, .tilt = 0.25F, .noise_gain = 2};
  rig_.set(settings);
  rig_.flush();
  rig_.set("seed", "9");
  EXPECT_TRUE(same_audio(rig_.play(input_), through_core(input_, {}, settings, 9)));
}

TEST_F(MidStream, APauseANewSegmentOrAGaplessNextStreamChangesNothing) {
  rig_.restart_from(GST_STATE_PAUSED);
  rig_.send_segment(1, 5 * GST_SECOND);
  EXPECT_TRUE(carries_on());
}

TEST_F(MidStream, DiscontIsPassedOnAndChangesNothing) {
  const Buffer output = push_flagged(input_, GST_BUFFER_FLAG_DISCONT);
  EXPECT_TRUE(GST_BUFFER_IS_DISCONT(output.get()));
  EXPECT_TRUE(same_audio(from_buffer(output, {}), through(core_, input_)));
}

TEST_F(MidStream, GapBuffersLoseTheFlagExactlyWhileTheTailSounds) {
  for (int i = 0; i < 11; ++i) {
    const Buffer output = push_flagged(silence(480), GST_BUFFER_FLAG_GAP);
    const Audio expected = through(core_, silence(480));
    const bool flagged = GST_BUFFER_FLAG_IS_SET(output.get(), GST_BUFFER_FLAG_GAP);
    EXPECT_TRUE(same_audio(from_buffer(output, {}), expected));
    EXPECT_EQ(flagged, peak(expected) == 0);
    if (i == 0 || i == 10) {
      EXPECT_EQ(flagged, i == 10);
    }
  }
  EXPECT_TRUE(carries_on());
}

TEST_F(MidStream, AShortGapEventIsPassedOnAndCountsAsSilence) {
  rig_.send(gst_event_new_gap(0, 20 * GST_MSECOND));
  EXPECT_TRUE(received(GST_EVENT_GAP));
  EXPECT_EQ(gst_harness_buffers_in_queue(rig_.harness()), 0U);
  through(core_, silence(960));
  EXPECT_TRUE(carries_on());
}

TEST_F(MidStream, NoTailSoundsAfterALongOrOpenGapEvent) {
  for (const GstClockTime duration : {GstClockTime{3600 * GST_SECOND}, GST_CLOCK_TIME_NONE}) {
    rig_.play(input_);
    rig_.send(gst_event_new_gap(0, duration));
    EXPECT_EQ(peak(rig_.play(silence(4800))), 0);
  }
}

TEST_F(MidStream, AnotherSampleFormatLayoutOrMaskCarriesOnSeamlessly) {
  for (const Shape& shape : {Shape{.format = GST_AUDIO_FORMAT_S16}, Shape{.planar = true},
                             Shape{.format = GST_AUDIO_FORMAT_U24BE, .planar = true},
                             Shape{.channel_mask = 0x3}, Shape{}}) {
    rig_.set_shape(shape);
    EXPECT_TRUE(carries_on());
  }
}

TEST_F(MidStream, AnotherRateOrChannelCountStartsAfreshWithTheSameProperties) {
  const Settings settings{.tilt = 0.5F};
  rig_.set(settings);
  rig_.set("seed", "3");
  for (const Format& format : {Format{.rate_hz = 16000}, Format{.rate_hz = 16000, .channels = 4}}) {
    rig_.set_shape({.rate_hz = format.rate_hz, .channels = format.channels});
    const Audio input = noise(2000, format.channels);
    EXPECT_TRUE(same_audio(rig_.play(input), through_core(input, format, settings, 3)));
  }
}

TEST(Events, BeforeCapsAreHarmlessAndABufferIsNotNegotiated) {
  Rig rig;
  EXPECT_TRUE(rig.send(gst_event_new_flush_start()));
  EXPECT_TRUE(rig.send(gst_event_new_flush_stop(TRUE)));
  rig.send_segment();
  EXPECT_TRUE(rig.send(gst_event_new_gap(0, GST_SECOND)));
  EXPECT_FALSE(rig.push(to_buffer(noise(480), {})));
  EXPECT_EQ(rig.last_flow(), GST_FLOW_NOT_NEGOTIATED);
}

TEST(Events, ReversePlaybackIsContinuousInTheOrderThatItIsHeard) {
  constexpr std::size_t kFrames = 1200;
  const Audio input = noise(5 * kFrames);
  for (const Shape& shape : {Shape{}, Shape{.planar = true}}) {
    Rig rig(shape);
    rig.send_segment(-1, 0, 125 * GST_MSECOND);
    Audio heard;
    for (std::size_t i = 5; i-- > 0;) {
      Buffer buffer = to_buffer(slice(input, i * kFrames, kFrames), shape);
      buffer->pts = i * 25 * GST_MSECOND;
      GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
      const Buffer output = rig.push(std::move(buffer));
      EXPECT_EQ(output->pts, i * 25 * GST_MSECOND);
      heard = joined(heard, reversed(from_buffer(output, shape)));
    }
    EXPECT_TRUE(same_audio(heard, through_core(reversed(input))));
  }
}

}  // namespace
}  // namespace stereodecorr::check
