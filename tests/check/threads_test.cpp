// One thread streams while another uses the properties. CI runs this under ThreadSanitizer.

#include <gtest/gtest.h>

#include <atomic>
#include <random>
#include <thread>

#include "rig.h"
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
    const std::jthread setter([&](const std::stop_token& stop) {
      std::mt19937 random(1);
      while (!stop.stop_requested()) {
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

}  // namespace
}  // namespace stereodecorr::check
