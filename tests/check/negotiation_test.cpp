// Which caps are taken, what they mean to the core, and what queries report.

#include <gtest/gtest.h>

#include <string>

#include "rig.h"
#include "same_audio.h"

namespace stereodecorr::check {
namespace {

constexpr guint64 kFivePointOne = 0x3F;  // FL FR FC LFE1 RL RR

bool accepts(const std::string& text) {
  const Rig rig;
  g_autoptr(GstCaps) caps = gst_caps_from_string(text.c_str());
  return gst_pad_peer_query_accept_caps(rig.harness()->srcpad, caps) != FALSE;
}

Audio reordered(const Audio& audio, const std::vector<int>& channels) {
  Audio result;
  for (const int channel : channels) {
    result.push_back(audio[channel]);
  }
  return result;
}

TEST(Negotiation, RefusesWhatIsOutOfRange) {
  const std::string s16 = "audio/x-raw, format=S16LE, layout=interleaved, ";
  EXPECT_TRUE(accepts(s16 + "rate=8000, channels=2"));
  EXPECT_TRUE(accepts(s16 + "rate=384000, channels=64, channel-mask=(bitmask)0"));
  EXPECT_FALSE(accepts(s16 + "rate=7999, channels=2"));
  EXPECT_FALSE(accepts(s16 + "rate=384001, channels=2"));
  EXPECT_FALSE(accepts(s16 + "rate=48000, channels=1"));
  EXPECT_FALSE(accepts(s16 + "rate=48000, channels=65, channel-mask=(bitmask)0"));
  EXPECT_FALSE(accepts("audio/x-alaw, rate=8000, channels=2"));
}

TEST(Negotiation, TheCoreRunsAtTheStreamsRate) {
  for (const int rate_hz : {kMinRateHz, 11025, 44100, kMaxRateHz}) {
    const Audio input = noise(rate_hz / 10);
    EXPECT_TRUE(same_audio(Rig({.rate_hz = rate_hz}).play(input),
                           through_core(input, {.rate_hz = rate_hz})));
  }
}

TEST(Negotiation, UnpositionedChannelsPairUpInOrder) {
  for (const int channels : {3, 6, 9, kMaxChannels}) {
    const Audio input = noise(1500, channels);
    const Audio expected = through_core(input, {.channels = channels});
    for (const bool planar : {false, true}) {
      EXPECT_TRUE(same_audio(Rig({.planar = planar, .channels = channels}).play(input), expected));
    }
  }
}

TEST(Negotiation, SurroundWithoutAMaskIsUnpositioned) {
  constexpr Shape kShape{.channels = 6};
  GstCaps* caps = kShape.new_caps();
  gst_structure_remove_field(gst_caps_get_structure(caps, 0), "channel-mask");
  Rig rig;
  gst_harness_set_src_caps(rig.harness(), caps);
  const Buffer output = rig.push(to_buffer(noise(1000, 6), kShape));
  ASSERT_TRUE(output);
  EXPECT_TRUE(
      same_audio(from_buffer(output, kShape), through_core(noise(1000, 6), {.channels = 6})));
}

TEST(Negotiation, FivePointOnePairsEachLeftWithItsRight) {
  const Audio input = noise(4800, 6);
  const std::vector<int> centre_last = {0, 1, 3, 4, 5, 2};
  const Audio expected =
      through_core(reordered(input, centre_last), {.channels = 6, .lfe_channels = 1U << 2});
  for (const bool planar : {false, true}) {
    Rig rig({.planar = planar, .channels = 6, .channel_mask = kFivePointOne});
    EXPECT_TRUE(same_audio(reordered(rig.play(input), centre_last), expected));
  }
}

TEST(Negotiation, ALoneChannelSplitsNoPair) {
  const std::vector<std::pair<guint64, std::vector<int>>> orders = {
      {0xC13, {0, 1, 3, 4, 2}},     // FL FR RL SL SR
      {0xC23, {0, 1, 3, 4, 2}},     // FL FR RR SL SR
      {0xC35, {2, 3, 4, 5, 0, 1}},  // FL FC RL RR SL SR
      {0xC12, {2, 3, 0, 1}}};       // FR RL SL SR
  for (const auto& [mask, order] : orders) {
    const auto channels = static_cast<int>(order.size());
    const Audio input = noise(2400, channels);
    Rig rig({.channels = channels, .channel_mask = mask});
    EXPECT_TRUE(same_audio(reordered(rig.play(input), order),
                           through_core(reordered(input, order), {.channels = channels})))
        << mask;
  }
}

TEST(Negotiation, BothLfeChannelsAreOnlyDelayed) {
  const guint64 mask = kFivePointOne | GST_AUDIO_CHANNEL_POSITION_MASK(LFE2);
  Rig rig({.format = GST_AUDIO_FORMAT_S16, .channels = 7});
  rig.set_shape({.format = GST_AUDIO_FORMAT_S16, .channels = 7, .channel_mask = mask});
  const Audio input = quantised(noise(4800, 7), GST_AUDIO_FORMAT_S16);
  const Audio output = rig.play(input);
  const Audio delayed =
      slice(joined(silence(delay_frames(Settings{}.method, 48000), 7), input), 0, 4800);
  for (int channel = 0; channel < 7; ++channel) {
    EXPECT_EQ(output[channel] == delayed[channel], channel == 3 || channel == 6) << channel;
  }
}

TEST(Negotiation, AddsNothingToTheLatencyQuery) {
  Rig rig(Shape{});
  rig.play(noise(480));
  gst_harness_set_upstream_latency(rig.harness(), 7 * GST_MSECOND);
  EXPECT_EQ(gst_harness_query_latency(rig.harness()), 7 * GST_MSECOND);
}

}  // namespace
}  // namespace stereodecorr::check
