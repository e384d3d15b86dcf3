// What the probe and the canceller do to their own streams, and how they find each other.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "call.h"
#include "same_audio.h"

namespace stereodecorr::check {
namespace {

using testing::HasSubstr;

constexpr const char* kProbe = "stereoechoprobe";
constexpr const char* kCancel = "stereoechocancel";

bool takes(const char* factory, const Shape& shape) {
  const Rig rig(factory);
  g_autoptr(GstCaps) caps = shape.new_caps();
  return gst_pad_peer_query_accept_caps(rig.harness()->srcpad, caps) != FALSE;
}

std::size_t count_lines(const std::string& text) { return std::ranges::count(text, '\n'); }

Audio play_out(Track& track, std::size_t buffer_frames) {
  Audio output;
  while (const std::size_t left = track.audio[0].size() - track.position) {
    output = joined(std::move(output), track.push(track.next(std::min(left, buffer_frames))));
  }
  return joined(std::move(output), track.end());
}

// The largest step from one frame to the next.
double roughness(const Audio& audio) {
  Channel steps(audio[0].size());
  std::adjacent_difference(audio[0].begin(), audio[0].end(), steps.begin());
  return peak(slice({steps}, 1, steps.size() - 1));
}

TEST(EchoCaps, TheProbeTakesMoreThanTheCanceller) {
  EXPECT_TRUE(takes(kProbe, {.rate_hz = 384000, .channels = 64}));
  EXPECT_TRUE(takes(kProbe, {.rate_hz = 8000, .channels = 1}));
  EXPECT_TRUE(takes(kCancel, {.rate_hz = 96000, .channels = 8}));
  EXPECT_FALSE(takes(kCancel, {.rate_hz = 96001}));
  EXPECT_FALSE(takes(kCancel, {.rate_hz = 7999}));
  EXPECT_FALSE(takes(kCancel, {.channels = 9}));
}

TEST(EchoProbe, PassesOnTheSameBufferEvenIfItCannotReadIt) {
  Track probe(kProbe, {.planar = true}, noise(480));
  for (const bool planar : {true, false, false}) {
    const Buffer input = to_buffer(probe.audio, {.planar = planar});
    const std::vector<guint8> bytes = bytes_of(input);
    EXPECT_EQ(probe.rig.push(Buffer(gst_buffer_ref(input.get()))).get(), input.get());
    EXPECT_EQ(bytes_of(input), bytes);
  }
  EXPECT_EQ(probe.rig.take_messages(GST_MESSAGE_WARNING),
            "A non-interleaved (planar) buffer has no GstAudioMeta.\n");
}

TEST(EchoCancel, WithoutEchoEveryFormatComesOutBitForBit) {
  // Doubles, with more bits than a float has.
  Audio input = noise(700);
  for (Channel& channel : input) {
    std::ranges::transform(channel, channel.begin(), [](double sample) { return sample / 3; });
  }
  for (const GstAudioFormat format : all_formats()) {
    for (const bool planar : {false, true}) {
      Track near(kCancel, {.format = format, .planar = planar, .rate_hz = 8000}, input);
      EXPECT_TRUE(same_audio(play_out(near, planar ? 37 : 600), quantised(input, format)))
          << gst_audio_format_to_string(format);
    }
  }
}

// Each frame's value is its number, so a buffer says where it belongs.
TEST(EchoCancel, FramesKeepTheirTimesAndNoMoreThanTheLatencyIsHeld) {
  constexpr Shape kShape{.format = GST_AUDIO_FORMAT_S16, .rate_hz = 44100, .channels = 1};
  Channel numbers(20000);
  std::ranges::generate(numbers, [n = 0]() mutable { return n++ / 32768.0; });
  Track near(kCancel, kShape, {numbers});
  gst_harness_set_upstream_latency(near.rig.harness(), 7 * GST_MSECOND);
  const GstClockTime latency = gst_harness_query_latency(near.rig.harness()) - 7 * GST_MSECOND;
  EXPECT_LE(latency, 10 * GST_MSECOND);

  std::size_t held = 0;
  std::size_t most_held = 0;
  std::vector<guint64> discontinuities;
  const auto check_output = [&] {
    while (const Buffer buffer{gst_harness_try_pull(near.rig.harness())}) {
      const Channel frames = from_buffer(buffer, kShape)[0];
      const auto first = static_cast<guint64>(frames.front() * 32768);
      EXPECT_TRUE(same_audio({frames}, slice({numbers}, first, frames.size())));
      EXPECT_EQ(buffer->offset, first);
      EXPECT_NEAR(buffer->pts, first * 1e9 / 44100, 2);
      EXPECT_NEAR(buffer->duration, frames.size() * 1e9 / 44100, 2);
      if (GST_BUFFER_IS_DISCONT(buffer.get())) {
        discontinuities.push_back(first);
      }
      held -= frames.size();
    }
  };
  for (const std::size_t lost : {0, 1000, 100}) {
    near.position += lost;
    for (const std::size_t frames : {1, 100, 0, 441, 3000, 7}) {
      Buffer buffer = near.next(frames);
      GST_BUFFER_FLAG_SET(buffer.get(), frames == 1 ? GST_BUFFER_FLAG_DISCONT : 0);
      ASSERT_EQ(gst_harness_push(near.rig.harness(), buffer.release()), GST_FLOW_OK);
      held += frames;
      check_output();
      most_held = std::max(most_held, held);
    }
  }
  EXPECT_NEAR(most_held * 1e9 / 44100, latency, 1);
  near.rig.send(gst_event_new_eos());
  check_output();
  EXPECT_EQ(held, 0U);
  EXPECT_THAT(discontinuities, testing::ElementsAre(0, 4549, 8198));
}

TEST(EchoCancel, AReferenceTimestampStaysWithItsFrame) {
  Track near(kCancel, kMicrophone, noise(2000, 1));
  g_autoptr(GstCaps) ntp = gst_caps_new_empty_simple("timestamp/x-ntp");
  near.alter = [&](GstBuffer* buffer) {
    gst_buffer_add_reference_timestamp_meta(buffer, ntp, buffer->pts + GST_SECOND,
                                            GST_CLOCK_TIME_NONE);
  };
  for (int buffer = 0; buffer < 3; ++buffer) {
    const Buffer output = near.rig.push(near.next(500));
    EXPECT_EQ(gst_buffer_get_reference_timestamp_meta(output.get(), ntp)->timestamp,
              output->pts + GST_SECOND);
  }
}

TEST(EchoCancel, HeldFramesLeaveBeforeNewCapsOrAGapAndNotAfterAFlush) {
  const Audio input = noise(1000, 1);
  Track near(kCancel, kMicrophone, input);
  const auto play_until = [&](GstEvent* event) {
    near.position = 0;
    const Audio first = near.push(near.next(1000));
    near.rig.send(event);
    return joined(first, near.rig.take_audio());
  };
  EXPECT_TRUE(same_audio(play_until(gst_event_new_gap(GST_SECOND / 16, GST_SECOND)), input));
  for (const Shape& shape : {Shape{.planar = true, .rate_hz = kCallRateHz, .channels = 1},
                             Shape{.rate_hz = 8000, .channels = 1}}) {
    g_autoptr(GstCaps) caps = shape.new_caps();
    EXPECT_TRUE(same_audio(play_until(gst_event_new_caps(caps)), input));
    near.rig.set_shape(shape);
  }
  near.position = 0;
  near.push(near.next(500));
  near.rig.flush();
  EXPECT_TRUE(same_audio(play_out(near, 100), slice(input, 500, 500)));
}

TEST(EchoCancel, TheGapFlagSaysWhetherTheOutputHasSound) {
  Track near(kCancel, kMicrophone, joined(noise(800, 1), silence(1600, 1)));
  near.alter = [](GstBuffer* buffer) { GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_GAP); };
  for (const bool gap : {false, false, true}) {
    const Buffer output = near.rig.push(near.next(800));
    EXPECT_EQ(GST_BUFFER_FLAG_IS_SET(output.get(), GST_BUFFER_FLAG_GAP) != FALSE, gap);
    EXPECT_EQ(peak(from_buffer(output, kMicrophone)) == 0, gap);
  }
}

TEST(EchoCancel, SilenceGetsNoGapFlagThatItDidNotHave) {
  Track near(kCancel, kMicrophone, silence(800, 1));
  EXPECT_FALSE(GST_BUFFER_FLAG_IS_SET(near.rig.push(near.next(800)).get(), GST_BUFFER_FLAG_GAP));
}

TEST(EchoProbe, TakesTheGapFlagOffSoundButNotOffASharedBuffer) {
  Rig probe("stereoechoprobe");
  probe.set_shape({});
  for (const Audio& audio : {joined(silence(900), noise(1)), silence(900)}) {
    const Buffer held = to_buffer(audio, {});
    GST_BUFFER_FLAG_SET(held.get(), GST_BUFFER_FLAG_GAP);
    const Buffer output = probe.push(Buffer(gst_buffer_ref(held.get())));
    EXPECT_EQ(GST_BUFFER_FLAG_IS_SET(output.get(), GST_BUFFER_FLAG_GAP), peak(audio) == 0);
    EXPECT_EQ(bytes_of(output), bytes_of(held));
    EXPECT_TRUE(GST_BUFFER_FLAG_IS_SET(held.get(), GST_BUFFER_FLAG_GAP));
  }
}

TEST(EchoCancel, BothEndsGoByTheMetasCountAndByTheBytesOfBuffersFlaggedGap) {
  Call call;
  for (Track* track : {&*call.far, &call.near}) {
    track->alter = [info = track->rig.shape().info()](GstBuffer* buffer) {
      gst_buffer_add_audio_meta(buffer, &info, gst_buffer_get_size(buffer) / info.bpf, nullptr);
      gst_buffer_append(buffer, gst_buffer_new_wrapped(g_malloc0(64), 64));
      GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_GAP);
    };
  }
  EXPECT_NO_THROW(call.learn());
  EXPECT_EQ(call.output[0].size() + call.near.end()[0].size(), call.near.position);
}

TEST(EchoCancel, APlanarBufferWithoutItsMetaIsAnErrorThatSaysSo) {
  Track near(kCancel, {.planar = true}, noise(480));
  EXPECT_FALSE(near.rig.push(to_buffer(near.audio, {})));
  EXPECT_EQ(near.rig.last_flow(), GST_FLOW_ERROR);
  EXPECT_THAT(near.rig.take_messages(GST_MESSAGE_ERROR), HasSubstr("has no GstAudioMeta"));
}

TEST(EchoCancel, NonFiniteSamplesOnEitherSideDoNoLastingHarm) {
  Call call({.loudspeakers = {.rate_hz = 32000}});
  call.learn();
  call.far->audio[0][call.far->position] = NAN;
  call.far->audio[1][call.far->position + 500] = HUGE_VAL;
  call.near.audio[0][call.near.position + 100] = NAN;
  call.run(0.5);
  EXPECT_GT(call.run(0.3), kCancelledDb);
  EXPECT_LT(peak(call.output), 1);
}

// The far end turns to a low tone, so that any click stands out.
TEST(EchoCancel, BypassAndANewTailFadeToTheMicrophoneAndLoseNoFrame) {
  for (const auto& [property, value, fade_frames] :
       {std::tuple{"bypass", "true", 1200}, {"tail", "60", 160}}) {
    SCOPED_TRACE(property);
    Call call;
    call.learn();
    call.far->audio = joined(slice(call.played, 0, call.near.position),
                             stereo_sine(kCallRateHz, 110.0 / kCallRateHz, 0.25));
    call.near.audio = echo_of(call.far->audio, call.delay_frames);
    call.run(0.3);
    const std::size_t change = call.output[0].size();
    call.near.rig.set(property, value);
    call.run(0.1);
    const Audio output = joined(call.output, call.near.end());
    ASSERT_EQ(output[0].size(), call.near.position);
    EXPECT_LT(roughness(slice(output, change - 100, 1000)),
              1.5 * roughness(slice(call.near.audio, change - 100, 1000)));
    EXPECT_TRUE(same_audio(slice(output, change + fade_frames, 100),
                           slice(call.near.audio, change + fade_frames, 100)));
  }
}

TEST(EchoProbes, WithoutOneTheMicrophonePassesAndOneWarningSaysWhy) {
  Call call;
  call.far.reset();
  call.run(0.3);
  EXPECT_TRUE(same_audio(call.output, slice(call.near.audio, 0, call.output[0].size())));
  EXPECT_EQ(call.near.rig.take_messages(GST_MESSAGE_WARNING),
            "No stereoechoprobe is running, so no echo is cancelled until one is.\n");
  EXPECT_EQ(call.stats().probe_state, "missing");
  call.add_probe();
  EXPECT_NO_THROW(call.learn());
}

TEST(EchoProbes, NoiseSuppressionNeedsNoneUnlessOneIsNamed) {
  Track near(kCancel, kMicrophone, noise(std::size_t{2} * kCallRateHz, 1));
  EXPECT_FALSE(near.rig.get<gboolean>("noise-suppression"));
  near.rig.set("noise-suppression", "true");
  near.push(near.next(kCallRateHz));
  EXPECT_LT(level_db(near.push(near.next(kCallRateHz / 2))), level_db(near.audio) - 15);
  EXPECT_EQ(near.rig.take_messages(GST_MESSAGE_WARNING), "");

  near.rig.set("probe", "hall");
  near.push(near.next(160));
  EXPECT_THAT(near.rig.take_messages(GST_MESSAGE_WARNING), HasSubstr("named 'hall'"));
}

TEST(EchoProbes, OneWithoutCapsIsNoFault) {
  const Rig probe(kProbe);
  Track near(kCancel, kMicrophone, noise(2000, 1));
  EXPECT_TRUE(same_audio(play_out(near, 160), near.audio));
  EXPECT_EQ(near.rig.take_messages(GST_MESSAGE_WARNING), "");
  EXPECT_EQ(Stats(near.rig.element()).probe_state, "idle");
}

TEST(EchoProbes, OfTwoTheCancellerTakesTheOneThatIsNamed) {
  Call call;
  const Rig other(kProbe);
  call.run(0.1);
  EXPECT_EQ(call.stats().probe_state, "ambiguous");
  EXPECT_THAT(call.near.rig.take_messages(GST_MESSAGE_WARNING), HasSubstr("more than one"));

  call.near.rig.set("probe", "hall");
  EXPECT_EQ(call.stats().probe_state, "missing");
  call.far->rig.set("name", "hall");
  EXPECT_NO_THROW(call.learn());
  EXPECT_EQ(call.stats().probe, "hall");

  call.near.rig.set("probe", "lobby");
  call.run(0.1);
  EXPECT_THAT(call.near.rig.take_messages(GST_MESSAGE_WARNING), HasSubstr("named 'lobby'"));
}

TEST(EchoProbes, ASecondThatComesLaterDoesNotEndTheCall) {
  Call call;
  call.learn();
  const Rig other(kProbe);
  EXPECT_GT(call.run(0.3), kCancelledDb);
}

TEST(EchoProbes, BeyondEightChannelsTheCancellerWarnsOnce) {
  Call call({.seconds = 0.1, .loudspeakers = {.rate_hz = kCallRateHz, .channels = 10}});
  call.run(0.1);
  const std::string warnings = call.near.rig.take_messages(GST_MESSAGE_WARNING);
  EXPECT_THAT(warnings, HasSubstr("has 10 channels"));
  EXPECT_EQ(count_lines(warnings), 1U);
  EXPECT_TRUE(call.stats().far_end);
}

}  // namespace
}  // namespace stereodecorr::check
