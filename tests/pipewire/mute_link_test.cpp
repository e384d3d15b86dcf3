// Who follows whom when a source or a microphone is muted.

#include "mute_link.h"

#include <gmock/gmock.h>

namespace stereodecorr::programs::desktop {
namespace {

using testing::ElementsAre;

class DesktopMute : public testing::Test {
 protected:
  static constexpr std::uint32_t kSource = 1;

  DesktopMute() {
    for (const std::uint32_t id : {1, 2, 3}) {
      graph.nodes[id] = {id, id, "", "", ""};
      graph.nodes[id].muted = false;
    }
  }

  // Returns the nodes that were set.
  std::vector<std::uint32_t> settle(std::uint32_t microphone) {
    const std::vector<const Node*> linked = {&graph.nodes[kSource], &graph.nodes[microphone],
                                             nullptr};
    std::vector<std::uint32_t> set = link.plan(graph, linked);
    for (const std::uint32_t id : set) {
      graph.nodes[id].muted = link.muted();
    }
    EXPECT_THAT(link.plan(graph, linked), ElementsAre());
    return set;
  }

  Graph graph;
  MuteLink link;
};

TEST_F(DesktopMute, EitherDecides) {
  EXPECT_THAT(settle(2), ElementsAre());
  graph.nodes[kSource].muted = true;
  EXPECT_THAT(settle(2), ElementsAre(2));
  EXPECT_TRUE(link.muted());
  graph.nodes[2].muted = false;
  EXPECT_THAT(settle(2), ElementsAre(kSource));
  EXPECT_FALSE(link.muted());
}

TEST_F(DesktopMute, ANodeThatJoinsUnmutesNothing) {
  graph.nodes[2].muted = true;
  EXPECT_THAT(settle(2), ElementsAre(kSource));
  EXPECT_THAT(settle(3), ElementsAre(3));
  graph.nodes[kSource].serial = 4;
  graph.nodes[kSource].muted = false;
  EXPECT_THAT(settle(3), ElementsAre(kSource));
  EXPECT_TRUE(link.muted());
}

TEST_F(DesktopMute, AMicrophoneThatWasLeftMutedIsUnmutedWithTheRest) {
  graph.nodes[kSource].muted = true;
  settle(2);
  settle(3);
  graph.nodes[kSource].muted = false;
  EXPECT_THAT(settle(3), ElementsAre(2, 3));
  graph.nodes[kSource].muted = true;
  EXPECT_THAT(settle(3), ElementsAre(3));
}

}  // namespace
}  // namespace stereodecorr::programs::desktop
