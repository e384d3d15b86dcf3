// The canceller's switches for the near voice, and what it tells of that voice.

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <vector>

#include "call.h"

namespace stereodecorr::check {
namespace {

constexpr std::size_t kSecond = kCallRateHz;

// Vowels of gliding pitch at about -40 dBFS from second 1 to 4, and faint noise until second 5.
Audio talk() {
  Audio audio = noise(5 * kSecond, 1, 1e-4);
  double phase = 0;
  for (std::size_t n = kSecond; n < 4 * kSecond; ++n) {
    const double turn = 2 * std::numbers::pi * static_cast<double>(n) / kSecond;
    phase += 2 * std::numbers::pi * (140 + 25 * std::sin(1.7 * turn)) / kSecond;
    for (int k = 1; k < 20; ++k) {
      audio[0][n] +=
          0.018 * std::abs(std::sin(2 * turn)) * std::sin(k * phase) / (1 + std::abs(k - 3)) / 1.4;
    }
  }
  return audio;
}

struct Activity {
  double seconds;
  bool has_voice;
};

std::vector<Activity> take_activity(const Rig& rig) {
  std::vector<Activity> changes;
  while (GstMessage* const message = gst_bus_pop_filtered(rig.bus(), GST_MESSAGE_ELEMENT)) {
    guint64 time = 0;
    gboolean has_voice = FALSE;
    EXPECT_TRUE(gst_message_has_name(message, "voice-activity"));
    EXPECT_TRUE(gst_structure_get(gst_message_get_structure(message), "stream-time", G_TYPE_UINT64,
                                  &time, "stream-has-voice", G_TYPE_BOOLEAN, &has_voice, nullptr));
    changes.push_back({static_cast<double>(time) / GST_SECOND, has_voice != FALSE});
    gst_message_unref(message);
  }
  return changes;
}

double voice_probability(const Rig& rig) {
  g_autoptr(GstStructure) stats = rig.get<GstStructure*>("stats");
  double probability = -1;
  gst_structure_get_double(stats, "voice-probability", &probability);
  return probability;
}

class EchoVoice : public testing::Test {
 protected:
  Track near{"stereoechocancel", kMicrophone, talk()};
};

TEST_F(EchoVoice, EachSwitchIsOffAtFirstAndThenNothingIsPosted) {
  for (const char* name : {"expect-echo", "high-pass-filter", "gain-control", "voice-detection"}) {
    EXPECT_FALSE(near.rig.get<gboolean>(name)) << name;
  }
  EXPECT_EQ(near.rig.get<float>("target-level"), -23);
  near.push(near.next(kSecond / 2));
  EXPECT_LT(voice_probability(near.rig), 0.2);
  near.push(near.next(kSecond * 13 / 8));
  EXPECT_GT(voice_probability(near.rig), 0.8);
  EXPECT_TRUE(take_activity(near.rig).empty());
}

TEST_F(EchoVoice, TheLevelIsSetAndAnOffsetRemovedWithoutAProbe) {
  near.rig.set("gain-control", "true");
  near.rig.set("target-level", "-28");
  near.rig.set("high-pass-filter", "true");
  for (double& sample : near.audio[0]) {
    sample += 0.1;
  }
  EXPECT_NEAR(level_db(slice(near.push(near.next(5 * kSecond)), 3 * kSecond, kSecond)), -28, 3);
  EXPECT_EQ(near.rig.take_messages(GST_MESSAGE_WARNING), "");
}

TEST_F(EchoVoice, EachChangeIsPostedWithItsTimeEvenWithinOneBuffer) {
  near.rig.set("voice-detection", "true");
  near.push(near.next(5 * kSecond));
  const std::vector<Activity> changes = take_activity(near.rig);
  ASSERT_EQ(changes.size(), 2);
  EXPECT_TRUE(changes[0].has_voice && !changes[1].has_voice);
  EXPECT_NEAR(changes[0].seconds, 1.02, 0.03);
  EXPECT_NEAR(changes[1].seconds, 4.2, 0.1);
}

TEST_F(EchoVoice, TheBufferOfAChangeHasTheAudioLevelMeta) {
  near.rig.set("voice-detection", "true");
  int metas = 0;
  while (near.position < 5 * kSecond) {
    const Buffer buffer = near.rig.push(near.next(kSecond / 100));
    const GstAudioLevelMeta* const meta = gst_buffer_get_audio_level_meta(buffer.get());
    const std::vector<Activity> changes = take_activity(near.rig);
    ASSERT_EQ(changes.size(), meta != nullptr ? 1 : 0);
    if (meta != nullptr) {
      ++metas;
      EXPECT_EQ(meta->voice_activity != FALSE, changes[0].has_voice);
      EXPECT_NEAR(meta->level, -level_db(from_buffer(buffer, kMicrophone)), 0.51);
    }
  }
  EXPECT_EQ(metas, 2);
}

TEST(EchoExpected, TheFirstSoundIsSuppressedAgainAfterANewStart) {
  Call call({.delay_ms = 200});
  call.near.rig.set("expect-echo", "true");
  call.near.rig.set("suppression", "0.5");
  call.run(0.2);
  EXPECT_GT(call.run(1), 25);
  call.near.rig.set("tail", "60");
  call.run(0.03);
  EXPECT_GT(call.run(1), 25);
}

}  // namespace
}  // namespace stereodecorr::check
