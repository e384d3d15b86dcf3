// Threads stream while another uses the properties. CI runs this under ThreadSanitizer.

#include <gtest/gtest.h>

#include <atomic>
#include <random>

#include "../core/scoped_thread.h"
#include "call.h"
#include "same_audio.h"

namespace stereodecorr::check {
namespace {

void use_properties(const Rig& rig, std::mt19937& random) {
  std::uniform_real_distribution<float> unit(0, 1);
  rig.set({.method = random() % 2 == 0 ? Method::kScal : Method::kMirrored,
           .tilt = unit(random),
           .noise_gain = kMaxNoiseGain * unit(random),
           .bypass = random() % 4 == 0});
  rig.set("seed", std::to_string(random()));
  EXPECT_LE(rig.get<guint64>("delay"), 2 * GST_MSECOND);
  if (random() % 16 == 0) {
    const Preset& preset = presets()[random() % presets().size()];
    EXPECT_TRUE(gst_preset_load_preset(GST_PRESET(rig.element()), preset.name.data()));
  }
}

TEST(Threads, PropertiesChangeWhileAnotherThreadStreamsRenegotiatesAndFlushes) {
  Rig rig(Shape{});
  const Audio input = noise(2400);
  // Relaxed, so that the count orders nothing between the threads and can hide no race.
  std::atomic<int> changes = 0;
  {
    const test::ScopedThread setter([&](const test::Stop& stop) {
      std::mt19937 random(1);
      while (!stop) {
        use_properties(rig, random);
        changes.fetch_add(1, std::memory_order_relaxed);
      }
    });
    for (int round = 0; round < 100 || changes.load(std::memory_order_relaxed) < 2000; ++round) {
      rig.set_shape({.format = round % 2 == 0 ? GST_AUDIO_FORMAT_S16 : GST_AUDIO_FORMAT_F32,
                     .planar = round % 3 == 0,
                     .rate_hz = round % 8 < 4 ? 48000 : 16000});
      const Audio output = rig.play(input, 120);
      ASSERT_EQ(output[0].size(), input[0].size());
      ASSERT_LT(peak(output), 4);
      if (round % 5 == 0) {
        rig.flush();
      }
    }
  }

  // The last values set are the ones in force.
  rig.set_shape({});
  rig.flush();
  EXPECT_TRUE(
      same_audio(rig.play(input), through_core(input, {}, rig.settings(), rig.get<guint>("seed"))));
}

void play_through_a_new_probe(int round) {
  const Shape shape{.rate_hz = round % 3 == 0 ? 8000 : kCallRateHz, .channels = 1 + round % 2};
  Track far("stereoechoprobe", shape, noise(3200, shape.channels));
  gst_harness_set_live(far.rig.harness(), static_cast<gboolean>(round % 4 != 0));
  for (int buffer = 0; buffer < 20; ++buffer) {
    far.push(far.next(160));
    if (buffer == 10) {
      far.rig.flush();
      gst_harness_push_upstream_event(far.rig.harness(), gst_event_new_latency(GST_MSECOND));
    }
  }
  far.end();
}

TEST(Threads, ProbesComeAndGoWhileTheMicrophoneStreams) {
  for (const bool live : {true, false}) {
    Track near("stereoechocancel", kMicrophone, noise(1600, 1));
    gst_harness_set_live(near.rig.harness(), static_cast<gboolean>(live));
    near.rig.set("tail", "20");
    std::atomic<int> probes = 0;
    std::size_t frames_in = 0;
    std::size_t frames_out = 0;
    int rounds_with_a_probe = 0;
    {
      const test::ScopedThread loudspeakers([&](const test::Stop& stop) {
        while (!stop) {
          play_through_a_new_probe(probes.fetch_add(1, std::memory_order_relaxed));
        }
      });
      const test::ScopedThread user([&](const test::Stop& stop) {
        for (int round = 0; !stop; ++round) {
          near.rig.set("bypass", round % 2 == 0 ? "true" : "false");
          near.rig.set("tail", round % 64 == 0 ? "30" : "20");
          near.rig.set("probe", round % 50 == 0 ? "nobody" : "");
          EXPECT_LT(Stats(near.rig.element()).delay_ms, 2000);
          g_usleep(500);
        }
      });
      while (rounds_with_a_probe < 20 || probes.load(std::memory_order_relaxed) < 50) {
        near.position = near.position % 1600;
        const Audio output = near.push(near.next(160));
        ASSERT_LT(peak(output), 1);
        frames_in += 160;
        frames_out += output[0].size();
        rounds_with_a_probe += Stats(near.rig.element()).probe_state == "playing" ? 1 : 0;
      }
    }
    EXPECT_EQ(frames_out + near.end()[0].size(), frames_in);
  }
}

// Here the probe pushes from a third thread.
TEST(Threads, FilesArePausedSoughtAndStoppedWhileEachEndWaitsForTheOther) {
  register_plugin();
  g_autoptr(GstElement) pipeline = gst_parse_launch(
      "audiotestsrc wave=white-noise samplesperbuffer=80 ! audio/x-raw,rate=8000 ! stereoechoprobe"
      " ! fakesink audiotestsrc ! audio/x-raw,rate=8000 ! stereoechocancel tail=20 ! fakesink",
      nullptr);
  const auto reaches = [&](GstState state) {
    gst_element_set_state(pipeline, state);
    return gst_element_get_state(pipeline, nullptr, nullptr, 60 * GST_SECOND) ==
           GST_STATE_CHANGE_SUCCESS;
  };
  for (int round = 0; round < 20; ++round) {
    EXPECT_TRUE(reaches(GST_STATE_PLAYING));
    g_usleep(1000UL * round);
    EXPECT_TRUE(reaches(round % 5 == 0 ? GST_STATE_READY : GST_STATE_PAUSED));
    EXPECT_TRUE(reaches(round % 2 == 0 ? GST_STATE_PAUSED : GST_STATE_PLAYING));
    EXPECT_TRUE(gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0));
  }
  g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
  g_autoptr(GstMessage) trouble = gst_bus_pop_filtered(
      bus, static_cast<GstMessageType>(GST_MESSAGE_ERROR | GST_MESSAGE_WARNING));
  EXPECT_EQ(trouble, nullptr);
  gst_element_set_state(pipeline, GST_STATE_NULL);
}

}  // namespace
}  // namespace stereodecorr::check
