// The state machines alone: whether there is echo, and how a filter fares with it.

#include <gtest/gtest.h>

#include "canceller/alignment/echo_presence.h"
#include "canceller/recovery/convergence.h"

namespace stereodecorr::echo {
namespace {

class Presence : public ::testing::Test {
 protected:
  static constexpr EchoPresence::Block kTalk = {.played_power = 1e-3, .talk = true, .open = true};
  static constexpr EchoPresence::Block kShown = {
      .played_power = 1e-3, .talk = true, .open = true, .shown = true};

  EchoPresence::State after(double seconds, const EchoPresence::Block& block) {
    for (int n = 0; n < std::max(1, blocks.count(seconds)); ++n) {
      presence.conclude(block);
    }
    return presence.state();
  }

  Blocks blocks{48000};
  EchoPresence presence{blocks};
};

TEST_F(Presence, OnlyTalkIntoAnOpenMicrophoneShowsThatThereIsNoEcho) {
  EXPECT_EQ(after(60, {.open = true}), EchoPresence::kSearching);
  EXPECT_EQ(after(60, {.played_power = 1e-3, .talk = true}), EchoPresence::kSearching);
  EXPECT_EQ(after(5.9, kTalk), EchoPresence::kSearching);
  EXPECT_EQ(after(0.2, kTalk), EchoPresence::kNoEcho);
  EXPECT_EQ(after(60, kTalk), EchoPresence::kNoEcho);
  presence.reset();
  EXPECT_EQ(presence.state(), EchoPresence::kSearching);
}

TEST_F(Presence, AVerdictOnMereBackgroundIsReopenedByTalk) {
  EXPECT_EQ(after(10, {.played_power = 1e-7, .talk = true, .open = true}), EchoPresence::kNoEcho);
  EXPECT_EQ(after(0, kTalk), EchoPresence::kSearching);
}

TEST_F(Presence, OnlyPlacingTheFilterFindsEcho) {
  after(10, kShown);
  EXPECT_FALSE(presence.found());
  presence.find();
  EXPECT_TRUE(presence.found() && presence.confirmed());
}

TEST_F(Presence, AnEchoIsKeptWhileItShowsOrNothingPlays) {
  presence.find();
  EXPECT_EQ(after(60, kShown), EchoPresence::kFound);
  EXPECT_EQ(after(60, {.open = true}), EchoPresence::kFound);
  EXPECT_TRUE(presence.confirmed());
  after(0, {.shown = true, .changed = true});
  EXPECT_FALSE(presence.confirmed());
}

TEST_F(Presence, WithoutASignItIsInDoubtAndThenGone) {
  presence.find();
  after(1.9, kTalk);
  EXPECT_TRUE(presence.confirmed());
  after(0.2, kTalk);
  EXPECT_FALSE(presence.confirmed());
  EXPECT_EQ(after(5.8, kTalk), EchoPresence::kFound);
  EXPECT_EQ(after(0.2, kTalk), EchoPresence::kNoEcho);
  EXPECT_EQ(after(10, kTalk), EchoPresence::kNoEcho);
}

class Filter : public ::testing::Test {
 protected:
  static constexpr Convergence::Block kStored = {
      .played_power = 1e-3, .heard_energy = 1, .usual_energy = 1, .working = true, .stored = true};

  Convergence::State after(double seconds, const Convergence::Block& block) {
    for (int n = 0; n < std::max(1, blocks.count(seconds)); ++n) {
      convergence.conclude(true, convergence.observe(block));
    }
    return convergence.state();
  }

  void change_path() {
    convergence.realign(Convergence::kConverging);
    ASSERT_EQ(after(0, kStored), Convergence::kConverged);
    ASSERT_EQ(after(0, {.misses_echo = true, .surprised = true}), Convergence::kPathChanged);
  }

  Blocks blocks{48000};
  Convergence convergence{blocks};
};

TEST_F(Filter, IsIdleUntilItIsPlaced) { EXPECT_EQ(after(10, kStored), Convergence::kIdle); }

TEST_F(Filter, AfterAChangeTheStoredOneIsOnTrialUntilTheNewOneHasWorked) {
  change_path();
  EXPECT_TRUE(convergence.recovering());
  EXPECT_EQ(after(20, {.heard_energy = 1}), Convergence::kPathChanged);
  EXPECT_EQ(after(2.4, kStored), Convergence::kPathChanged);
  EXPECT_EQ(after(0.2, kStored), Convergence::kConverged);
}

TEST_F(Filter, TheEchoIsAbsentOnlyIfTheFarEndPlaysOnAndUntilItShowsAgain) {
  change_path();
  EXPECT_EQ(after(1, {}), Convergence::kPathChanged);
  EXPECT_EQ(after(0.4, {.played_power = 1e-3}), Convergence::kPathChanged);
  EXPECT_EQ(after(0.2, {.played_power = 1e-3}), Convergence::kEchoAbsent);
  EXPECT_EQ(after(1, {.played_power = 1e-3, .heard_energy = 1}), Convergence::kEchoAbsent);
  EXPECT_EQ(after(0, {.misses_echo = true}), Convergence::kPathChanged);
}

TEST_F(Filter, KeepsItsHoldThroughAChangeOnlyBesideASecondEcho) {
  for (const bool second : {false, true}) {
    convergence.realign(Convergence::kConverging);
    after(0, kStored);
    if (second) {
      convergence.note_second_echo();
    }
    after(0, {.helping = true});
    EXPECT_TRUE(convergence.helped());
    after(0, {.surprised = true});
    EXPECT_EQ(convergence.helped(), second);
    EXPECT_EQ(convergence.second_echo(), second);
    after(3, {});
    EXPECT_FALSE(convergence.helped() || convergence.second_echo());
  }
}

}  // namespace
}  // namespace stereodecorr::echo
