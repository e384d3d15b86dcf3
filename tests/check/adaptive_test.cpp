// A canceller's wish on its way through the probe, upstream, to stereodecorr.

#include <gtest/gtest.h>

#include <cmath>
#include <future>
#include <optional>
#include <utility>

#include "audio/depth_event.h"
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

std::string reason_of(GstElement* decorrelator) {
  g_autoptr(GstStructure) stats = nullptr;
  g_object_get(decorrelator, "stats", &stats, nullptr);
  return gst_structure_get_string(stats, "reason");
}

double readiness_of(const Rig& canceller) {
  g_autoptr(GstStructure) stats = canceller.get<GstStructure*>("stats");
  double readiness = -1;
  gst_structure_get_double(stats, "readiness", &readiness);
  return readiness;
}

void send_upstream(const Rig& rig, const char* fields) {
  gst_harness_push_upstream_event(
      rig.harness(),
      gst_event_new_custom(GST_EVENT_CUSTOM_UPSTREAM, gst_structure_new_from_string(fields)));
}

TEST(Adaptive, LeavesAHeadsetAloneFromTheFirstFrame) {
  Loop loop(kDecorrelator);
  for (int step = 0; step < 80; ++step) {
    ASSERT_EQ(loop.run(0.1), 0) << step;
    EXPECT_TRUE(step == 0 || loop.only_delays()) << step;
    if (step == 10) {
      EXPECT_EQ(reason_of(loop.decorrelator()), "waiting for echo");
    }
  }
  EXPECT_EQ(reason_of(loop.decorrelator()), "no echo");
}

TEST(Adaptive, TakesAnApplicationsDepthAsReleased) {
  const Audio talker = noise(24000, 1);
  Rig rig(Shape{});
  send_upstream(rig, "stereodecorr-wanted-depth, depth=0.75");
  Decorrelator core({});
  core.request_depth(0.75F);
  EXPECT_TRUE(same_audio(rig.play({talker[0], talker[0]}), through(core, {talker[0], talker[0]})));
  EXPECT_EQ(rig.get<gfloat>("depth"), 0.75F);
}

// The element puts the centre last, and a request counts channels as the caps do.
TEST(Adaptive, CopiesIntoTheChannelsThatAreAskedForButLfe) {
  Rig rig(Shape{.channels = 6, .channel_mask = 0x3F});
  gst_harness_push_upstream_event(
      rig.harness(), gst::new_depth_event({1, Request{Reason::kLearning, 0, 0, 0b011100}}));
  Audio input(6, Channel(24000));
  input[0] = noise(24000, 1)[0];
  const Audio output = rig.play(input);
  for (std::size_t c = 1; c < 6; ++c) {
    EXPECT_EQ(output[c] != input[c], c == 2 || c == 4) << c;
  }
}

TEST(Adaptive, PostsEachChangeOfItsReasonOnceAndBeforeTheEnd) {
  const Channel talker = noise(48000, 1)[0];
  Rig rig(Shape{});
  rig.play({talker, talker});
  for (const auto& [name, value] :
       {std::pair{"bypass", "true"}, {"bypass", "false"}, {"method", "scal"}}) {
    rig.set(name, value);
    rig.play({talker, talker});
  }
  rig.set("method", "mirrored");
  rig.play(noise(144000));
  rig.send(gst_event_new_eos());
  std::string reasons;
  while (GstMessage* message = gst_bus_pop_filtered(rig.bus(), GST_MESSAGE_ELEMENT)) {
    EXPECT_TRUE(gst_message_has_name(message, "stereodecorr-reason"));
    reasons += gst_structure_get_string(gst_message_get_structure(message), "reason");
    reasons += ',';
    gst_message_unref(message);
  }
  EXPECT_EQ(reasons, "no canceller,bypassed,no canceller,fixed,no canceller,channels differ,");
}

TEST(Adaptive, ABusHandlerMayStopItOnAMessage) {
  std::promise<void> stopped;
  Rig rig(Shape{});
  const auto stop = [](GstBus*, GstMessage* message, gpointer done) {
    if (gst_message_has_name(message, "stereodecorr-reason")) {
      gst_element_set_state(GST_ELEMENT(message->src), GST_STATE_READY);
      static_cast<std::promise<void>*>(done)->set_value();
    }
    // Nothing waits for this thread. Queued after the last flush, a message would leak the element.
    gst_message_unref(message);
    return GST_BUS_DROP;
  };
  gst_bus_set_sync_handler(rig.bus(), stop, &stopped, nullptr);
  rig.push(to_buffer(noise(480), rig.shape()));
  stopped.get_future().wait();
  EXPECT_EQ(GST_STATE(rig.element()), GST_STATE_READY);
}

TEST(Adaptive, ARequestHoldsForALongBuffer) {
  const Channel talker = noise(96000, 1)[0];
  Rig rig(Shape{});
  gst_harness_push_upstream_event(rig.harness(), gst::new_depth_event({1, Request{}}));
  rig.play({talker, talker}, talker.size());
  EXPECT_EQ(reason_of(rig.element()), "waiting for echo");
}

TEST(Adaptive, RestsOnceTheRoomIsKnownWithNoWiring) {
  for (const char* between : {"", " ! queue ! audioconvert ! audioresample"}) {
    Loop loop(std::string(kDecorrelator) + between, false);
    EXPECT_NEAR(loop.run(4), 0.55, 0.01);
    EXPECT_FALSE(loop.only_delays());
    EXPECT_EQ(reason_of(loop.decorrelator()), "learning");
    EXPECT_LT(readiness_of(*loop.canceller), 1);
    EXPECT_EQ(loop.run(16), 0);
    EXPECT_EQ(reason_of(loop.decorrelator()), "room known");
    EXPECT_EQ(readiness_of(*loop.canceller), 1);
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
