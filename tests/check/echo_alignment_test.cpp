// How a live microphone meets the far end, whatever happens to either.

#include <gst/audio/audio.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <memory>
#include <optional>
#include <random>
#include <utility>

#include "call.h"
#include "pads.h"
#include "same_audio.h"

namespace stereodecorr::check {
namespace {

constexpr double kDelayToleranceMs = 0.5;

void set_latency(const Track& probe, GstClockTime latency) {
  gst_harness_push_upstream_event(probe.rig.harness(), gst_event_new_latency(latency));
}

void add_jitter(Track& track, GstClockTimeDiff most_ns, unsigned seed) {
  track.alter = [most_ns, random = std::mt19937(seed)](GstBuffer* buffer) mutable {
    buffer->pts += std::uniform_int_distribution(-most_ns, most_ns)(random);
  };
}

// Sooner than the core could find another delay, or learn the room again.
void expect_cancelling_at_once(Call& call) {
  call.run(0.1);
  EXPECT_GT(call.run(0.1), kCancelledDb);
  EXPECT_NEAR(call.stats().delay_ms, 20, kDelayToleranceMs);
}

TEST(EchoAlignment, StatsTellOfAWorkingCall) {
  Call call;
  EXPECT_FALSE(call.stats().far_end || call.stats().echo_found);
  call.learn();
  const double removed_db = call.run(2);
  const Stats stats = call.stats();
  EXPECT_EQ(stats.probe, GST_OBJECT_NAME(call.far->rig.element()));
  EXPECT_EQ(stats.probe_state, "playing");
  EXPECT_TRUE(stats.far_end && stats.echo_found);
  EXPECT_GT(stats.removed_db, kCancelledDb);
  EXPECT_LT(stats.removed_db, removed_db + 3);
  EXPECT_NEAR(stats.delay_ms, 20, kDelayToleranceMs);
  EXPECT_NEAR(stats.drift_ppm, 0, 5);
}

TEST(EchoAlignment, TheEndsMayDifferInRateFormatAndChannels) {
  for (const Shape& far : {Shape{.format = GST_AUDIO_FORMAT_S24BE, .rate_hz = 44100, .channels = 1},
                           Shape{.planar = true, .rate_hz = 96000, .channels = 3}}) {
    Call call({.seconds = 3,
               .loudspeakers = far,
               .microphone = {.format = GST_AUDIO_FORMAT_S16, .rate_hz = kCallRateHz}});
    call.learn();
    expect_cancelling_at_once(call);
  }
}

TEST(EchoAlignment, AMicrophoneAt96KilohertzIsCancelledToo) {
  Call call({.seconds = 3});
  Track& near = call.near;
  near.audio = resampled(near.audio, kCallRateHz, 96000);
  near.rig.set_shape({.rate_hz = 96000, .channels = 1});
  Audio output;
  for (int tenth = 0; tenth < 29; ++tenth) {
    call.far->push(call.far->next(1600));
    output = near.push(near.next(9600));
  }
  EXPECT_LT(level_db(output), level_db(near.audio) - kCancelledDb);
  EXPECT_GT(level_db(output), -90);
}

TEST(EchoAlignment, BaseTimesLatencyAndClocksPlaceTheEnds) {
  Call call;
  // The far end's clock is 7 s ahead, and its running time 3 s; it is heard 150 ms after that.
  gst_harness_set_time(call.far->rig.harness(), 7 * GST_SECOND);
  gst_element_set_base_time(call.near.rig.element(), 10 * GST_SECOND);
  gst_element_set_base_time(call.far->rig.element(), 14 * GST_SECOND);
  call.far->offset_ns = 2850 * GST_MSECOND;
  set_latency(*call.far, 150 * GST_MSECOND);
  call.learn();
  expect_cancelling_at_once(call);
  EXPECT_EQ(call.stats().probe_state, "playing");
}

TEST(EchoAlignment, TheFarEndMayComeAfterTheMicrophoneOrWithoutTimestamps) {
  Call call;
  call.microphone_first = true;
  call.far->alter = call.near.alter = [](GstBuffer* buffer) { buffer->pts = GST_CLOCK_TIME_NONE; };
  call.learn();
  expect_cancelling_at_once(call);
}

// With a clock that runs, and with one that says nothing.
TEST(EchoAlignment, ALateMicrophoneWithoutTimestampsIsPlacedByItsArrival) {
  for (const auto& [start_seconds, clocked] :
       {std::pair{0.2, false}, {3.0, false}, {0.2, true}, {3.0, true}}) {
    SCOPED_TRACE(start_seconds);
    Call call({.seconds = 11});
    call.near.alter = [&call, clocked = clocked](GstBuffer* buffer) {
      gst_harness_set_time(call.near.rig.harness(), clocked ? buffer->pts + buffer->duration : 0);
      gst_harness_set_time(call.far->rig.harness(), clocked ? buffer->pts + buffer->duration : 0);
      buffer->pts = GST_CLOCK_TIME_NONE;
    };
    const auto play_alone = [&](double seconds) {
      for (long buffer = std::lround(100 * seconds); buffer > 0; --buffer) {
        call.far->push(call.far->next(160));
      }
    };
    play_alone(start_seconds + (clocked ? 1.2 : 0.2));  // Playback is queued ahead.
    call.near.position = std::lround(start_seconds * kCallRateHz);
    EXPECT_NO_THROW(call.learn());
    if (clocked) {  // The source stops for a while.
      play_alone(2);
      call.near.position += std::size_t{2} * kCallRateHz;
      call.run(0.7);
      expect_cancelling_at_once(call);
    }
  }
}

// In place of the harness, a sink that follows any step of 10 ms at once. It is never started.
std::shared_ptr<void> link_strict_sink(const Track& probe) {
  static const GType type = g_type_register_static_simple(
      GST_TYPE_AUDIO_BASE_SINK, "StrictSink", sizeof(GstAudioBaseSinkClass),
      [](gpointer klass, gpointer) {
        static GstStaticPadTemplate pad =
            GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
        gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(klass), &pad);
      },
      sizeof(GstAudioBaseSink), nullptr, GTypeFlags{});
  gpointer sink = g_object_ref_sink(g_object_new(
      type, "alignment-threshold", guint64{10 * GST_MSECOND}, "discont-wait", guint64{0}, nullptr));
  add_probe(probe.rig.element(), "src", GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM,
            [](auto*, auto*) { return GST_PAD_PROBE_DROP; });
  g_autoptr(GstPad) src = gst_element_get_static_pad(probe.rig.element(), "src");
  gst_pad_unlink(src, probe.rig.harness()->sinkpad);
  gst_pad_link_full(src, GST_BASE_SINK_PAD(sink), GST_PAD_LINK_CHECK_NOTHING);
  return {sink, gst_object_unref};
}

TEST(EchoAlignment, TheFarEndIsWhatASinkPlaysAfterAStepInItsTimestamps) {
  struct Case {
    int step_ms;
    int flags;
    std::optional<double> obeyed_after_seconds;
    bool strict_sink = false;
  };
  // The wait has counted from the expected time since GStreamer 1.24.
  const double wait_seconds = GST_CHECK_VERSION(1, 24, 0) ? 0.9 : 1;
  for (const Case& each : {Case{20, 0, {}},
                           {-20, 0, {}},
                           {100, 0, wait_seconds},
                           {20, GST_BUFFER_FLAG_DISCONT, 0},
                           {20, GST_BUFFER_FLAG_RESYNC, 0},
                           {20, 0, 0, true}}) {
    SCOPED_TRACE(each.step_ms);
    Call call;
    call.far->push(call.far->next(kCallRateHz / 5));
    call.learn();
    const auto sink = each.strict_sink ? link_strict_sink(*call.far) : nullptr;
    if (each.obeyed_after_seconds) {
      const std::size_t at =
          call.far->position + std::lround(*each.obeyed_after_seconds * kCallRateHz);
      const Audio before =
          joined(slice(call.played, 0, at), silence(each.step_ms * kCallRateHz / 1000));
      call.near.audio = echo_of(joined(before, slice(call.played, at, call.played[0].size() - at)),
                                call.delay_frames);
    }
    call.far->offset_ns = each.step_ms * GST_MSECOND;
    call.far->alter = [flags = each.flags](GstBuffer* buffer) mutable {
      GST_BUFFER_FLAG_SET(buffer, std::exchange(flags, 0));
    };
    for (int part = 0; part < 6; ++part) {
      EXPECT_GT(call.run(0.3), kCancelledDb) << part;
    }
  }
}

// A sound card's clock stands still while its sink is flushed.
TEST(EchoAlignment, ASeekOfPlaybackThatHasAClockOfItsOwnKeepsIt) {
  Call call;
  call.learn();
  const GstClockTime stopped = call.near.position * GST_SECOND / kCallRateHz;
  call.mute(0.3);
  call.far->rig.flush();
  call.run(0.3);
  const GstClockTime now = stopped + 300 * GST_MSECOND;
  gst_harness_set_time(call.near.rig.harness(), now);
  gst_harness_set_time(call.far->rig.harness(), stopped);
  gst_element_set_base_time(call.far->rig.element(), stopped);
  call.far->offset_ns = -static_cast<GstClockTimeDiff>(now);
  expect_cancelling_at_once(call);
}

TEST(EchoAlignment, OneLongBufferOfTheFarEndIsKeptWhole) {
  Call call({.seconds = 10});
  Track& far = *call.far;
  far.push(far.next(far.audio[0].size()));
  call.muted_until = far.audio[0].size();
  far.position = 0;
  EXPECT_NO_THROW(call.learn());
}

TEST(EchoAlignment, AReferenceStampedLateOrFarTooEarlyIsFound) {
  for (const double delay_ms : {-15.0, 600.0}) {
    Call call({.delay_ms = std::max(delay_ms, 0.0)});
    call.far->offset_ns = std::lround(std::max(-delay_ms, 0.0) * GST_MSECOND);
    call.far->push(call.far->next(kCallRateHz / 5));  // Playback is queued ahead.
    call.run(0.6);
    call.learn();
    EXPECT_NEAR(call.stats().delay_ms, delay_ms, kDelayToleranceMs);
  }
}

TEST(EchoAlignment, TimestampsThatAreOfNoUseGiveWayToArrival) {
  for (const bool far_is_ahead : {false, true}) {
    Call call;
    (far_is_ahead ? *call.far : call.near).offset_ns = 1000 * GST_SECOND;
    call.run(0.6);
    call.learn();
    expect_cancelling_at_once(call);
    EXPECT_EQ(call.stats().probe_state, "mistimed");
  }
}

TEST(EchoAlignment, AStepOfTheMicrophonesTimestampsAloneIsUndone) {
  for (const int step_ms : {500, -500}) {
    SCOPED_TRACE(step_ms);
    Call call({.seconds = 7});
    call.learn();
    call.near.offset_ns = step_ms * GST_MSECOND;
    call.run(2.5);
    expect_cancelling_at_once(call);
    EXPECT_EQ(call.stats().probe_state, "mistimed");
  }
}

// The resampler must come back in the same phase, or the echo moves by a part of a frame.
TEST(EchoAlignment, AFarEndOfAnotherRateOutlastsGapsOnEitherSide) {
  Call call({.seconds = 8, .loudspeakers = {.rate_hz = 20000}});
  call.learn();
  const double before_db = call.run(0.3);
  for (const std::size_t lost : {8001, 9013}) {
    const std::size_t buffers = lost / 160 + 1;
    call.far->push(call.far->next(200 * buffers));
    call.near.position += lost;
    call.near.push(call.near.next(160 * buffers - lost));
    call.run(0.2);
    EXPECT_GT(call.run(0.3), before_db - 3) << lost;
  }
}

TEST(EchoAlignment, WhileNoEchoIsFoundTimestampsThatCreptAwayAreFollowed) {
  Call call({.seconds = 6});
  call.far->audio = joined(silence(std::size_t{2} * kCallRateHz), call.played);
  call.near.audio = echo_of(call.far->audio, call.delay_frames);
  // Over a second of silence the far end's timestamps become 15 ms earlier.
  call.far->offset_ns = call.near.offset_ns = GST_SECOND;
  for (int step = 0; step < 100; ++step) {
    call.run(0.01);
    call.far->offset_ns -= 150 * GST_USECOND;
  }
  call.run(1);
  call.learn();
  EXPECT_NEAR(call.stats().delay_ms, 35, 5);
}

TEST(EchoAlignment, JitterAndCreepChangeNoBit) {
  Call steady;
  steady.run(4);
  steady.far.reset();

  Call call;
  call.run(0.01);
  add_jitter(*call.far, 3 * GST_MSECOND, 1);
  add_jitter(call.near, 3 * GST_MSECOND, 2);
  call.run(2.49);
  for (int step = 0; step < 150; ++step) {
    call.far->offset_ns += 20 * GST_USECOND;
    call.run(0.01);
  }
  EXPECT_TRUE(same_audio(call.output, steady.output));
}

TEST(EchoAlignment, AMicrophoneMayBeStampedAsItsBuffersArriveInBursts) {
  for (const int burst : {2, 3, 8}) {
    Call call;
    call.far->push(call.far->next(kCallRateHz / 5));
    call.near.alter = [burst, number = 0](GstBuffer* buffer) mutable {
      buffer->pts -= number++ % burst * (buffer->duration - 40 * GST_USECOND);
    };
    EXPECT_NO_THROW(call.learn()) << burst;
    EXPECT_GT(call.run(1), kCancelledDb) << burst;
  }
}

TEST(EchoAlignment, DriftIsFollowedAndReported) {
  Call call({.seconds = 11});
  call.near.audio = resampled(call.near.audio, 1'000'200, 1'000'000);
  call.far->push(call.far->next(kCallRateHz / 5));
  call.run(9.5);
  EXPECT_GT(call.run(1), kCancelledDb);
  EXPECT_NEAR(call.stats().drift_ppm, 200, 20);
}

TEST(EchoAlignment, LostMicrophoneBuffersKeepIt) {
  Call call({.seconds = 9});
  call.learn();
  const auto lose = [&](std::size_t frames, bool flagged) {
    SCOPED_TRACE(frames);
    call.far->push(call.far->next(frames + 160));
    call.near.position += frames;
    Buffer buffer = call.near.next(160);
    GST_BUFFER_FLAG_SET(buffer.get(), flagged ? GST_BUFFER_FLAG_DISCONT : 0);
    call.near.push(std::move(buffer));
    expect_cancelling_at_once(call);
  };
  lose(160, false);
  lose(37, true);
  lose(2 * kCallRateHz + 1, false);
  add_jitter(call.near, 2 * GST_MSECOND, 1);
  call.run(1);
  lose(160, true);
  lose(480, false);
}

// Getting the held frames out takes the core beyond the stream, and its reference further still.
TEST(EchoAlignment, ANewFormatLetsNoEchoThrough) {
  Call call;
  call.far->push(call.far->next(kCallRateHz / 5));
  call.learn();
  g_autoptr(GstCaps) planar =
      Shape{.planar = true, .rate_hz = kCallRateHz, .channels = 1}.new_caps();
  call.near.rig.send(gst_event_new_caps(planar));
  EXPECT_LT(level_db(call.near.rig.take_audio()), level_db(call.near.audio) - kCancelledDb);
  call.near.rig.set_shape({.planar = true, .rate_hz = kCallRateHz, .channels = 1});
  EXPECT_GT(call.run(0.2), kCancelledDb);
}

TEST(EchoAlignment, AfterAnUnderrunThatNoTimestampShowsCancellingComesBack) {
  Call call({.seconds = 6});
  call.learn();
  call.near.audio = echo_of(call.played, call.delay_frames + 800);
  call.run(2);
  EXPECT_GT(call.run(0.3), kCancelledDb);
  EXPECT_NEAR(call.stats().delay_ms, 70, kDelayToleranceMs);
}

TEST(EchoAlignment, ANewLatencyMovesTheReferenceWithTheEcho) {
  Call call;
  call.learn();
  set_latency(*call.far, 50 * GST_MSECOND);
  call.near.audio = echo_of(call.played, call.delay_frames + 800);
  expect_cancelling_at_once(call);
}

TEST(EchoAlignment, TheRoomOutlastsWhateverInterruptsTheFarEnd) {
  Call call({.seconds = 9});
  call.learn();
  const auto interrupt = [&](const char* name, const auto& begin, const auto& end) {
    SCOPED_TRACE(name);
    call.mute(0.8);
    begin();
    call.run(0.6);
    const std::size_t first = call.near.position - 1000;
    EXPECT_TRUE(same_audio(slice(call.output, first, 500), slice(call.near.audio, first, 500)));
    EXPECT_NE(call.stats().probe_state, "playing");
    call.run(0.2);
    end();
    expect_cancelling_at_once(call);
  };
  const auto nothing = [] {};
  const auto restart_at = [&](GstClockTime base_time) {
    gst_element_set_base_time(call.far->rig.element(), base_time);
    call.far->offset_ns = -static_cast<GstClockTimeDiff>(base_time);
  };

  interrupt("a stall", nothing, nothing);
  interrupt(
      "a pause", [&] { gst_element_set_state(call.far->rig.element(), GST_STATE_PAUSED); },
      [&] {
        restart_at(800 * GST_MSECOND);
        gst_element_set_state(call.far->rig.element(), GST_STATE_PLAYING);
      });
  interrupt(
      "the end, and a seek", [&] { call.far->end(); },
      [&] {
        call.far->rig.flush();
        restart_at(call.near.position * GST_SECOND / kCallRateHz);
      });
  interrupt(
      "another probe", [&] { call.far.reset(); },
      [&] { call.add_probe({.planar = true, .rate_hz = kCallRateHz}); });
}

TEST(EchoAlignment, TheRoomOutlastsAFlushAndAPauseOfTheMicrophone) {
  Call call;
  call.learn();
  call.near.rig.flush();
  expect_cancelling_at_once(call);

  call.far->push(call.far->next(kCallRateHz));
  call.near.position += kCallRateHz;
  call.near.offset_ns = -GST_SECOND;
  gst_element_set_base_time(call.near.rig.element(), GST_SECOND);
  expect_cancelling_at_once(call);
}

TEST(EchoAlignment, AnotherOutputDeviceMayHaveAnotherRateAndOtherChannels) {
  Call call({.seconds = 6});
  call.learn();
  call.played.resize(1);
  call.near.audio = echo_of(call.played, 2000);
  call.far->audio = resampled(call.played, kCallRateHz, 48000);
  call.far->position *= 3;
  call.far->rig.set_shape({.channels = 1});
  call.learn();
  EXPECT_NEAR(call.stats().delay_ms, 125, kDelayToleranceMs);
  EXPECT_EQ(call.output[0].size() + call.near.end()[0].size(), call.near.position);
}

TEST(EchoAlignment, AVoiceThatCutsInIsKept) {
  Call call;
  call.near.rig.set("suppression", "0.5");
  call.learn();
  const std::size_t first = call.near.position;
  const Audio voice = {stereo_sine(kCallRateHz, 440.0 / kCallRateHz, 0.1)[0]};
  for (std::size_t i = 0; i < voice[0].size(); ++i) {
    call.near.audio[0][first + i] += voice[0][i];
  }
  call.run(1.1);
  // The suppressor's filter turns phases, so in each 25 ms any phase counts as right.
  constexpr std::size_t kWindow = kCallRateHz / 40;
  const auto wave = [](std::size_t i) {
    return std::polar(1.0, 2 * G_PI * 440 * static_cast<double>(i) / kCallRateHz);
  };
  Audio error = slice(call.output, first, voice[0].size());
  for (std::size_t start = 0; start < error[0].size(); start += kWindow) {
    std::complex<double> amplitude;
    for (std::size_t i = start; i < start + kWindow; ++i) {
      amplitude += error[0][i] * std::conj(wave(i));
    }
    for (std::size_t i = start; i < start + kWindow; ++i) {
      error[0][i] -= (std::polar(0.1, std::arg(amplitude)) * wave(i)).real();
    }
  }
  EXPECT_LT(level_db(error), level_db(voice) - kCancelledDb);
}

}  // namespace
}  // namespace stereodecorr::check
