// When a Bluetooth device counts as being between two profiles.

#include "profile_switch.h"

#include <gtest/gtest.h>

namespace stereodecorr::programs::desktop {
namespace {

using namespace std::chrono_literals;

class DesktopProfileSwitch : public testing::Test {
 protected:
  static constexpr std::uint32_t kLoudspeakers = 1;
  static constexpr std::uint32_t kHeadset = 2;
  static constexpr std::uint32_t kPlayback = 3;
  static constexpr std::uint32_t kCard = 4;
  static constexpr std::uint32_t kLink = 5;

  DesktopProfileSwitch() {
    graph.nodes[kLoudspeakers] = {kLoudspeakers, 101, "speakers", "", "Audio/Sink"};
    graph.nodes[kPlayback] = {kPlayback, 102, kStreamNames[kSpeakers], "", "Stream/Output/Audio"};
    graph.cards = {kCard};
    add_headset();
    play_to(kHeadset);
    make_default("headset");
  }

  void add_headset() {
    graph.nodes[kHeadset] = {kHeadset, ++serial, "headset", "", "Audio/Sink"};
    graph.nodes[kHeadset].properties = {{"device.api", "bluez5"},
                                        {"device.id", std::to_string(kCard)}};
  }

  void play_to(std::uint32_t sink) { graph.links[kLink] = {kPlayback, sink}; }
  void make_default(const char* name) { graph.defaults = {.in_force = {name, ""}, .chosen = {}}; }

  bool is_under_way(std::chrono::milliseconds later = 1ms) {
    watch.follow(graph, now += later);
    return watch.is_under_way();
  }

  Graph graph;
  ProfileSwitch watch;
  ProfileSwitch::Time now;
  std::uint64_t serial = 200;
};

TEST_F(DesktopProfileSwitch, LastsUntilTheNewSinkIsLinkedAndTheDefault) {
  EXPECT_FALSE(is_under_way());
  graph.remove(kHeadset);
  add_headset();
  EXPECT_TRUE(is_under_way());
  make_default("speakers");
  play_to(kLoudspeakers);
  EXPECT_TRUE(is_under_way());
  play_to(kHeadset);
  EXPECT_TRUE(is_under_way());
  make_default("headset");
  EXPECT_FALSE(is_under_way());
}

TEST_F(DesktopProfileSwitch, EndsAfterTwoSecondsIfNoSinkComes) {
  make_default("speakers");
  EXPECT_FALSE(is_under_way());
  graph.remove(kLink);
  EXPECT_FALSE(is_under_way());
  graph.remove(kHeadset);
  EXPECT_TRUE(is_under_way());
  EXPECT_TRUE(is_under_way(1999ms));
  EXPECT_FALSE(is_under_way());
  EXPECT_FALSE(is_under_way());
}

TEST_F(DesktopProfileSwitch, EndsOnceAnotherDeviceStandsInForOneThatHasGone) {
  EXPECT_FALSE(is_under_way());
  graph.remove(kHeadset);
  graph.remove(kCard);
  EXPECT_TRUE(is_under_way());
  play_to(kLoudspeakers);
  EXPECT_FALSE(is_under_way());
}

TEST_F(DesktopProfileSwitch, IgnoresAnUnusedHeadsetAndOtherDevices) {
  EXPECT_FALSE(is_under_way());
  make_default("speakers");
  play_to(kLoudspeakers);
  for (const std::uint32_t sink : {kHeadset, kLoudspeakers}) {
    EXPECT_FALSE(is_under_way());
    graph.remove(sink);
  }
  EXPECT_FALSE(is_under_way());
}

}  // namespace
}  // namespace stereodecorr::programs::desktop
