// One microphone's state machine alone.

#include "canceller/recovery/echo_state.h"

#include <gtest/gtest.h>

namespace stereodecorr::echo {
namespace {

class States : public ::testing::Test {
 protected:
  static constexpr EchoState::Shared kTalk = {.played_power = 1e-3, .talk = true, .open = true};
  static constexpr EchoState::Shared kShown = {
      .played_power = 1e-3, .talk = true, .open = true, .shown = true};
  static constexpr EchoState::Own kStored = {
      .played_power = 1e-3, .heard_energy = 1, .usual_energy = 1, .working = true, .stored = true};

  EchoState::Name after(double seconds, const EchoState::Own& own, EchoState::Shared shared) {
    for (int block = 0; block < std::max(1, blocks.count(seconds)); ++block) {
      shared.changed = state.observe(own);
      state.conclude(shared);
    }
    return state.name();
  }

  void change_path() {
    state.realign(EchoState::kConverging);
    ASSERT_EQ(after(0, kStored, kShown), EchoState::kConverged);
    ASSERT_EQ(after(0, {.misses_echo = true, .surprised = true}, kShown), EchoState::kPathChanged);
  }

  Blocks blocks{48000};
  EchoState state{blocks};
};

TEST_F(States, OnlyTalkIntoAnOpenMicrophoneShowsThatThereIsNoEcho) {
  EXPECT_EQ(after(60, {}, {.open = true}), EchoState::kUndecided);
  EXPECT_EQ(after(60, {}, {.played_power = 1e-3, .talk = true}), EchoState::kSearching);
  EXPECT_EQ(after(5.9, {}, kTalk), EchoState::kSearching);
  EXPECT_EQ(after(0.2, {}, kTalk), EchoState::kNoEcho);
  EXPECT_EQ(after(60, {}, kTalk), EchoState::kNoEcho);
  state.reset();
  EXPECT_EQ(state.name(), EchoState::kUndecided);
}

TEST_F(States, AQuietMicrophoneIsDecidedOnceTheLatestEchoWouldHaveComeAndAnyWithinTwoSeconds) {
  EXPECT_EQ(after(1.1, {.heard_energy = 1}, kTalk), EchoState::kUndecided);
  EXPECT_EQ(after(0.1, {.heard_energy = 1}, kTalk), EchoState::kSearching);
  state.reset();
  after(0.5, {.heard_energy = 1}, kTalk);
  EXPECT_EQ(after(1.3, {.heard_energy = 100}, kTalk), EchoState::kUndecided);
  EXPECT_EQ(after(0.2, {.heard_energy = 100}, kTalk), EchoState::kSearching);
}

TEST_F(States, AVerdictOnMereBackgroundIsReopenedByTalk) {
  EXPECT_EQ(after(10, {}, {.played_power = 1e-7, .talk = true, .open = true}), EchoState::kNoEcho);
  EXPECT_EQ(after(0, {}, kTalk), EchoState::kUndecided);
}

TEST_F(States, OnlyPlacingTheFilterFindsEcho) {
  after(10, kStored, kShown);
  EXPECT_FALSE(state.echo_found());
  state.realign(EchoState::kConverging);
  EXPECT_TRUE(state.echo_found() && state.confirmed());
}

TEST_F(States, AnEchoIsKeptWhileItShowsOrNothingPlaysThoughNoFilterWorks) {
  state.realign(EchoState::kConverging);
  EXPECT_EQ(after(60, {}, kShown), EchoState::kConverging);
  EXPECT_EQ(after(60, {}, {.open = true}), EchoState::kConverging);
  EXPECT_TRUE(state.confirmed());
}

TEST_F(States, WithoutASignItIsInDoubtAndThenGone) {
  state.realign(EchoState::kConverging);
  after(1.9, {}, kTalk);
  EXPECT_TRUE(state.confirmed());
  after(0.2, {}, kTalk);
  EXPECT_FALSE(state.confirmed());
  EXPECT_EQ(after(5.8, {}, kTalk), EchoState::kConverging);
  EXPECT_EQ(after(0.2, {}, kTalk), EchoState::kNoEcho);
  EXPECT_EQ(after(10, {}, kTalk), EchoState::kNoEcho);
}

TEST_F(States, AfterAChangeTheStoredFilterIsOnTrialUntilTheNewOneHasWorked) {
  change_path();
  EXPECT_TRUE(state.recovering() && !state.confirmed());
  EXPECT_EQ(after(20, {.heard_energy = 1}, kShown), EchoState::kPathChanged);
  EXPECT_EQ(after(2.4, kStored, kShown), EchoState::kPathChanged);
  EXPECT_EQ(after(0.2, kStored, kShown), EchoState::kConverged);
}

TEST_F(States, TheEchoIsAbsentOnlyIfTheFarEndPlaysOnAndUntilItShowsAgain) {
  change_path();
  EXPECT_EQ(after(1, {}, kTalk), EchoState::kPathChanged);
  EXPECT_EQ(after(0.4, {.played_power = 1e-3}, kTalk), EchoState::kPathChanged);
  EXPECT_EQ(after(0.2, {.played_power = 1e-3}, kTalk), EchoState::kEchoAbsent);
  EXPECT_EQ(after(1, {.played_power = 1e-3, .heard_energy = 1}, kTalk), EchoState::kEchoAbsent);
  EXPECT_EQ(after(0, {.misses_echo = true}, kTalk), EchoState::kPathChanged);
}

TEST_F(States, AFilterKeepsItsHoldThroughAChangeOnlyBesideASecondEcho) {
  for (const bool second : {false, true}) {
    state.realign(EchoState::kConverging);
    after(0, kStored, kShown);
    if (second) {
      state.note_second_echo();
    }
    after(0, {.helping = true}, kShown);
    EXPECT_TRUE(state.helped());
    after(0, {.surprised = true}, kShown);
    EXPECT_EQ(state.helped(), second);
    EXPECT_EQ(state.second_echo(), second);
    after(3, {}, kShown);
    EXPECT_FALSE(state.helped() || state.second_echo());
  }
}

}  // namespace
}  // namespace stereodecorr::echo
