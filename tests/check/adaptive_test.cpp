// A canceller's wish on its way through the probe, upstream, to stereodecorr.

#include <gtest/gtest.h>

#include <cmath>
#include <optional>
#include <utility>

#include "call.h"
#include "same_audio.h"

namespace stereodecorr::check {
namespace {

constexpr std::size_t kStep = kCallRateHz / 10;

// Playback in one harness, from the element "decorrelator" to the probe, and a canceller in
// another. The room is a plain delay, or the near end wears a headset.
class Loop {
 public:
  explicit Loop(const std::string& playback, bool headset = true)
      : headset_(headset), played_(silence(kStep)) {
    register_plugin();
    playback_ = gst_harness_new_parse((playback + " ! stereoechoprobe").c_str());
    gst_harness_set_src_caps(playback_, kLoudspeakers.new_caps());
    decorrelator_ = gst_bin_get_by_name(GST_BIN(playback_->element), "decorrelator");
    canceller.emplace("stereoechocancel");
    canceller->set("tail", std::to_string(kCallTailMs));
    canceller->set_shape(kMicrophone);
  }
  ~Loop() {
    gst_object_unref(decorrelator_);
    gst_harness_teardown(playback_);
  }
  Loop(const Loop&) = delete;
  Loop& operator=(const Loop&) = delete;

  // Returns the depth in use after this much more.
  float run(double seconds, bool feed_microphone = true) {
    for (const std::size_t end = position_ + std::lround(seconds * kCallRateHz); position_ < end;
         position_ += kStep) {
      const Channel talker = slice(source_, position_, kStep)[0];
      gst_harness_push(playback_, stamped({talker, talker}, kLoudspeakers).release());
      const Audio latest = from_buffer(Buffer(gst_harness_pull(playback_)), kLoudspeakers);
      const Audio echo = echo_of(joined(std::exchange(played_, latest), latest), kStep / 5);
      if (canceller && feed_microphone) {
        const Audio heard =
            headset_ ? slice(reversed_, position_, kStep) : slice(echo, kStep, kStep);
        canceller->push(stamped(heard, kMicrophone));
      }
    }
    float depth = -1;
    g_object_get(decorrelator_, "depth", &depth, nullptr);
    return depth;
  }

  GstElement* decorrelator() const { return decorrelator_; }
  bool only_delays() const {
    const std::size_t delay = delay_frames(Method::kMirrored, kCallRateHz);
    return played_ == Audio(2, slice(source_, position_ - kStep - delay, kStep)[0]);
  }

  std::optional<Rig> canceller;

 private:
  Buffer stamped(const Audio& audio, const Shape& shape) const {
    Buffer buffer = to_buffer(audio, shape);
    buffer->pts = gst_util_uint64_scale_int(position_, GST_SECOND, kCallRateHz);
    return buffer;
  }

  bool headset_;
  Audio source_ = noise(std::size_t{25} * kCallRateHz, 1);
  Audio reversed_ = reversed(source_);
  Audio played_;
  std::size_t position_ = 0;
  GstHarness* playback_;
  GstElement* decorrelator_;
};

constexpr const char* kDecorrelator = "stereodecorr name=decorrelator";

TEST(Adaptive, RestsOnceTheRoomIsKnownWithNoWiring) {
  for (const char* between : {"", " ! queue ! audioconvert ! audioresample"}) {
    Loop loop(std::string(kDecorrelator) + between, false);
    EXPECT_EQ(loop.run(4), 1);
    EXPECT_FALSE(loop.only_delays());
    EXPECT_EQ(loop.run(16), 0);
    EXPECT_TRUE(loop.only_delays());
    EXPECT_TRUE(Stats(loop.canceller->element()).echo_found);
  }
}

TEST(Adaptive, ReturnsToFullDepthWhenTheCancellerFallsSilentOrGoes) {
  for (const bool goes : {false, true}) {
    Loop loop(kDecorrelator);
    ASSERT_EQ(loop.run(8), 0);
    if (goes) {
      loop.canceller.reset();
    }
    EXPECT_EQ(loop.run(1.4, false), 1);
  }
}

TEST(Adaptive, CanBeTurnedOffWhilePlaying) {
  Loop loop(kDecorrelator);
  ASSERT_EQ(loop.run(8), 0);
  g_object_set(loop.decorrelator(), "adaptive", FALSE, nullptr);
  EXPECT_EQ(loop.run(0.1), 1);
  EXPECT_FALSE(loop.only_delays());
}

TEST(Adaptive, ScalDoesNotListen) {
  EXPECT_EQ(Loop(std::string(kDecorrelator) + " method=scal").run(8), 1);
}

TEST(Adaptive, ListensToTheSignalUnlessItIsOff) {
  const Audio unrelated = noise(48000);
  Rig adaptive(Shape{});
  EXPECT_TRUE(adaptive.get<gboolean>("adaptive"));
  adaptive.play(unrelated);
  EXPECT_EQ(adaptive.get<gfloat>("depth"), 0);

  Rig fixed(Shape{});
  fixed.set("adaptive", "false");
  Decorrelator core({});
  core.set_adaptive(false);
  EXPECT_TRUE(same_audio(fixed.play(unrelated), through(core, unrelated)));
  EXPECT_EQ(fixed.get<gfloat>("depth"), 1);
}

}  // namespace
}  // namespace stereodecorr::check
