// Which streams are steered, with and without smart filters. One system has only one of the two.

#include "router.h"

#include <gtest/gtest.h>

namespace stereodecorr::programs::desktop {
namespace {

class DesktopRouter : public testing::TestWithParam<bool> {
 protected:
  static constexpr std::uint32_t kStream = 9;
  static constexpr const char* kPlayer = "Stream/Output/Audio";
  static constexpr const char* kRecorder = "Stream/Input/Audio";

  DesktopRouter() {
    for (const Node& node :
         {Node{1, 101, "speakers", "", "Audio/Sink"}, Node{2, 102, "headset", "", "Audio/Sink"},
          Node{3, 103, "microphone", "", "Audio/Source"},
          Node{4, 104, kOfferedNames[kSpeakers], "", "Audio/Sink"}}) {
      graph.nodes[node.id] = node;
    }
    graph.defaults = Defaults{.in_force = {"speakers", "microphone"}, .chosen = {}};
    graph.has_smart_filters = GetParam();
  }

  Node& add(const char* media_class, std::map<std::string, std::string> properties = {}) {
    properties.insert({"node.autoconnect", "true"});
    graph.remove(kStream);
    return graph.nodes[kStream] = {kStream, ++serial, "program", "", media_class, properties};
  }

  // The stream's target once the moves are made, after which there must be no more.
  std::string target(std::uint32_t speakers = 1, bool open = true) {
    const std::array<Router::Way, 2> ways = {
        {{open, &graph.nodes[speakers], smart}, {open, &graph.nodes[3], smart}}};
    for (const Router::Move& move : router.plan(graph, ways)) {
      graph.targets[move.stream].object = move.object;
    }
    EXPECT_TRUE(router.plan(graph, ways).empty());
    return graph.targets[kStream].object;
  }

  std::string given_back() { return target(1, false); }
  std::string taken() const { return GetParam() ? "" : path; }
  static std::string left_on(const char* device) { return GetParam() ? device : ""; }

  Graph graph;
  bool smart = true;
  std::uint64_t serial = 200;
  std::string path = new_run_path();
  Router router{path, true};
};

TEST_P(DesktopRouter, TakesAndGivesBackWhatFollowsTheDefault) {
  for (const char* media_class : {kPlayer, kRecorder}) {
    add(media_class);
    EXPECT_EQ(target(), taken());
    EXPECT_EQ(given_back(), "");
  }
  add(kPlayer, {{"target.object", "unplugged"}});
  EXPECT_EQ(target(), taken());
}

TEST_P(DesktopRouter, AStreamThatWasMadeForTheDefaultGoesOnFollowingIt) {
  add(kPlayer, {{"target.object", "speakers"}});
  EXPECT_EQ(target(), GetParam() ? "-1" : path);
  graph.defaults->in_force[kSpeakers] = "headset";
  EXPECT_EQ(target(2), GetParam() ? "-1" : path);
  EXPECT_EQ(given_back(), "-1");
}

TEST_P(DesktopRouter, AStreamThatWasSentToADeviceIsTakenOnlyWhileThatIsInUse) {
  add(kPlayer);
  target();
  graph.targets[kStream].object = "102";
  EXPECT_EQ(target(), "102");
  EXPECT_EQ(target(2), path);
  EXPECT_EQ(target(), "102");
}

TEST_P(DesktopRouter, ARememberedDeviceIsRememberedAgain) {
  add(kPlayer);
  graph.targets[kStream].node = "1";
  EXPECT_EQ(target(), path);
  EXPECT_EQ(given_back(), "101");
}

TEST_P(DesktopRouter, LeavesMonitorsMetersAndPassthroughOnTheirDevices) {
  add(kRecorder, {{"stream.capture.sink", "true"}});
  EXPECT_EQ(target(), left_on("speakers"));
  add(kRecorder, {{"stream.monitor", "true"}, {"node.dont-reconnect", "true"}});
  graph.links[20] = {3, kStream};
  EXPECT_EQ(target(), left_on("microphone"));
  EXPECT_TRUE(router.immovable().empty());
  Node& film = add(kPlayer);
  film.encoded = true;
  EXPECT_EQ(target(), left_on("speakers"));
  EXPECT_TRUE(claims_speakers(graph, film, graph.nodes[1]));
  EXPECT_FALSE(claims_speakers(graph, film, graph.nodes[2]));
  EXPECT_EQ(given_back(), "");
}

TEST_P(DesktopRouter, AMonitorIsLeftAloneOnlyIfTheUserMadeItTheDefaultSource) {
  add(kRecorder);
  graph.defaults->in_force[kMicrophone] = "speakers";
  EXPECT_EQ(target(), taken());
  graph.defaults->chosen[kMicrophone] = "speakers";
  EXPECT_EQ(target(), left_on("speakers"));
}

TEST_P(DesktopRouter, NamesAStreamThatCannotBeMoved) {
  add(kPlayer, {{"node.dont-reconnect", "true"}});
  graph.links[20] = {kStream, 1};
  EXPECT_EQ(target(), left_on("speakers"));
  EXPECT_EQ(router.immovable(), std::vector<std::string>{"program"});
}

TEST_P(DesktopRouter, LeavesAFixedStreamAloneUnlessItsLinkGoesPast) {
  graph.nodes[2].properties = {{"node.link-group", "equaliser"}, {"filter.smart", "true"}};
  graph.nodes[5] = {5, 105, "equaliser", "", kPlayer, {{"node.link-group", "equaliser"}}};
  graph.links[21] = {5, 4};
  for (const char* key : {"node.dont-reconnect", "node.dont-move"}) {
    add(kPlayer, {{key, "true"}});
    for (const std::uint32_t peer : {0, 4, 2}) {  // None yet, this program, and a filter before it.
      graph.links[20] = {kStream, peer};
      EXPECT_EQ(target(), "");
      EXPECT_TRUE(router.immovable().empty());
    }
  }
}

TEST_P(DesktopRouter, MakesNoLoopThroughAnotherFilter) {
  add(kPlayer, {{"node.link-group", "equaliser"}});
  EXPECT_EQ(target(), taken());
  graph.nodes[1].properties["node.link-group"] = "equaliser";
  EXPECT_EQ(target(), "");
}

TEST_P(DesktopRouter, AWayThatIsNoSmartFilterSteersRecordersToABluetoothLoopback) {
  smart = false;
  graph.nodes[3].properties = {{"node.link-group", "loopback"}, {"bluez5.loopback", "true"}};
  for (const char* group : {"", "another filter"}) {
    add(kRecorder, {{"node.link-group", group}});
    EXPECT_EQ(target(), path);
    EXPECT_EQ(given_back(), "");
  }
}

TEST_P(DesktopRouter, ASmartFilterCountsAsTheDeviceBehindIt) {
  smart = false;
  graph.nodes[2].properties = {{"node.link-group", "equaliser"}, {"filter.smart", "true"}};
  add(kPlayer, {{"node.link-group", "equaliser"}});
  EXPECT_EQ(target(), taken());

  graph.nodes[5] = {5, 105, "equaliser", "", kPlayer, {{"node.link-group", "equaliser"}}};
  graph.links[20] = {5, 1};
  add(kPlayer);
  graph.targets[kStream].object = "101";
  EXPECT_EQ(target(2), path);
  graph.nodes[2].properties.erase("filter.smart");
  EXPECT_EQ(target(2), "101");
}

TEST_P(DesktopRouter, WithoutTakingAllItKeepsOnlyAStreamThatChoseIt) {
  router = Router(path, false);
  graph.nodes[4].properties["object.path"] = path;
  add(kPlayer);
  EXPECT_EQ(target(), "");
  add(kPlayer, {{"target.object", kOfferedNames[kSpeakers]}});
  graph.targets[kStream].node = "-1";
  EXPECT_EQ(target(), path);
  graph.targets[kStream].object = "-1";  // The user has sent it to the default.
  EXPECT_EQ(target(), "-1");
}

TEST_P(DesktopRouter, ClearsWhatAKilledRunHasLeft) {
  add(kPlayer);
  graph.targets[kStream].object = new_run_path();
  EXPECT_EQ(target(), taken());
  EXPECT_EQ(given_back(), "");
}

INSTANTIATE_TEST_SUITE_P(SmartFilters, DesktopRouter, testing::Bool());

}  // namespace
}  // namespace stereodecorr::programs::desktop
