// What an application does to a running call. The playback must flow, and the microphone pass.

#include <gtest/gtest.h>

#include <array>
#include <random>
#include <string>
#include <thread>

#include "../core/scoped_thread.h"
#include "../examples/pipeline.h"
#include "pads.h"
#include "rig.h"

// To stop an element from a pad probe is to take GStreamer's own locks in the other order.
// NOLINTNEXTLINE(*-reserved-identifier)
extern "C" const char* __tsan_default_options() { return "detect_deadlocks=0"; }

namespace stereodecorr::check {
namespace {

using example::Pipeline;

const std::string kCaps = "audio/x-raw,format=F32LE,layout=interleaved,rate=8000,channels=1";
const std::string kProbe = " ! stereoechoprobe name=probe ! fakesink name=speakers ";
const std::string kCancel = " ! stereoechocancel name=cancel tail=20 ! fakesink name=network ";

std::string source(const std::string& properties) {
  return " audiotestsrc wave=white-noise samplesperbuffer=40 " + properties + " ! " + kCaps;
}

std::string call_of(const std::string& properties) {
  return source(properties) + kProbe + source(properties) + kCancel;
}

std::string in_a_branch(const std::string& microphone) {
  return "( name=branch " + microphone + kCancel + "async=false )";
}

class EchoApplication : public testing::Test {
 protected:
  EchoApplication() { register_plugin(); }

  // Far more than the probe may run ahead of a file, or keeps for one.
  static constexpr int kLongBuffers = 400;
  const std::string long_playback_ = source("samplesperbuffer=800 num-buffers=400") + kProbe;
};

TEST_F(EchoApplication, PlaybackOutlastsAFileThatStalls) {
  const Pipeline call(long_playback_ + "appsrc name=microphone format=time caps=" + kCaps +
                      kCancel);
  const auto played = count_buffers(call["speakers"]);
  call.play();
  const Buffer buffer = to_buffer(noise(800, 1), {.rate_hz = 8000, .channels = 1});
  GstFlowReturn flow = GST_FLOW_OK;
  g_signal_emit_by_name(call["microphone"], "push-buffer", buffer.get(), &flow);
  EXPECT_TRUE(eventually([&] { return *played == kLongBuffers; }));
}

// Only what serves files would push from another thread.
TEST_F(EchoApplication, ALiveMicrophoneThatIsStoppedOrUnlinkedIsNotTakenForAFile) {
  for (const std::string& microphone : {source("is-live=true"), std::string(" queue")}) {
    for (const GstState state : {GST_STATE_READY, GST_STATE_PLAYING}) {
      const Pipeline call(long_playback_ + in_a_branch(microphone));
      auto relayed = std::make_shared<std::atomic<int>>(0);
      auto tapping = std::make_shared<std::atomic<std::thread::id>>();
      add_probe(call["probe"], "sink", GST_PAD_PROBE_TYPE_BUFFER, [=](auto*, auto*) {
        *tapping = std::this_thread::get_id();
        return GST_PAD_PROBE_OK;
      });
      add_probe(call["probe"], "src", GST_PAD_PROBE_TYPE_BUFFER, [=](auto*, auto*) {
        *relayed += *tapping == std::this_thread::get_id() ? 0 : 1;
        return GST_PAD_PROBE_OK;
      });
      const auto played = count_buffers(call["speakers"]);
      gst_element_set_locked_state(call["branch"], TRUE);
      gst_element_set_state(call["branch"], GST_STATE_PLAYING);
      gst_element_set_state(call["branch"], state);
      g_object_set(call["speakers"], "sync", TRUE, nullptr);
      call.play();
      ASSERT_TRUE(
          eventually([&] { return *played > 1 && GST_STATE(call["probe"]) == GST_STATE_PLAYING; }));
      const int while_starting = microphone == " queue" ? *played + 1 : 0;
      g_object_set(call["speakers"], "sync", FALSE, nullptr);
      EXPECT_TRUE(eventually([&] { return *played == kLongBuffers; }));
      EXPECT_LE(*relayed, while_starting) << microphone;
      gst_element_set_state(call["branch"], GST_STATE_NULL);
    }
  }
}

// The IDLE probe is added during a push, so that the pushing thread runs it.
std::shared_ptr<std::atomic<bool>> remove_when_idle(GstElement* element) {
  auto removed = std::make_shared<std::atomic<bool>>(false);
  add_probe(element, "src", GST_PAD_PROBE_TYPE_BUFFER, [=](auto*, auto*) {
    g_autoptr(GstPad) pad = gst_element_get_static_pad(element, "src");
    g_autoptr(GstPad) peer = gst_pad_get_peer(pad);
    add_probe(GST_PAD_PARENT(peer), "sink", GST_PAD_PROBE_TYPE_BUFFER, [=](auto*, auto*) {
      add_probe(element, "src", GST_PAD_PROBE_TYPE_IDLE, [=](auto*, auto*) {
        gst_element_set_state(element, GST_STATE_NULL);
        gst_bin_remove(GST_BIN(GST_ELEMENT_PARENT(element)), element);
        *removed = true;
        return GST_PAD_PROBE_REMOVE;
      });
      return GST_PAD_PROBE_REMOVE;
    });
    return GST_PAD_PROBE_REMOVE;
  });
  return removed;
}

TEST_F(EchoApplication, EitherElementCanBeRemovedFromAnIdleProbe) {
  for (const char* live : {"is-live=true", "is-live=false"}) {
    for (const auto& [name, other] : {std::pair{"probe", "network"}, {"cancel", "speakers"}}) {
      const Pipeline call(call_of(live));
      const auto passed = count_buffers(call[other]);
      call.play();
      ASSERT_TRUE(eventually([&] { return *passed > 3; }));
      const auto removed = remove_when_idle(call[name]);
      ASSERT_TRUE(eventually([&] { return removed->load(); }));
      EXPECT_TRUE(eventually([&, before = passed->load()] { return *passed > before + 50; }))
          << name;
    }
  }
}

TEST_F(EchoApplication, GapsDoNotPileUpBeforeABlockedSink) {
  const Pipeline call("stereoechoprobe name=probe ! fakesink name=speakers async=false" +
                      source("") + kCancel + "async=false");
  add_probe(call["speakers"], "sink", GST_PAD_PROBE_TYPE_BLOCK_DOWNSTREAM,
            [](auto*, GstPadProbeInfo* info) {
              return GST_EVENT_TYPE(info->data) == GST_EVENT_GAP ? GST_PAD_PROBE_OK
                                                                 : GST_PAD_PROBE_PASS;
            });
  call.play();
  std::atomic<int> taken = 0;
  g_autoptr(GstPad) pad = gst_element_get_static_pad(call["probe"], "sink");
  const test::ScopedThread sender([&] {
    g_autoptr(GstCaps) caps = gst_caps_from_string(kCaps.c_str());
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    gst_pad_send_event(pad, gst_event_new_stream_start("gaps"));
    gst_pad_send_event(pad, gst_event_new_caps(caps));
    gst_pad_send_event(pad, gst_event_new_segment(&segment));
    while (taken < 20000 &&
           gst_pad_send_event(pad, gst_event_new_gap(taken * GST_USECOND, GST_USECOND))) {
      ++taken;
    }
  });
  // The canceller gives up only once nothing has come for seconds.
  g_autoptr(GstBus) bus = gst_element_get_bus(call.get());
  g_autoptr(GstMessage) warning =
      gst_bus_timed_pop_filtered(bus, 60 * GST_SECOND, GST_MESSAGE_WARNING);
  EXPECT_NE(warning, nullptr);
  EXPECT_GT(taken, 1);
  EXPECT_LT(taken, 2000);
  gst_element_set_state(call.get(), GST_STATE_NULL);
}

GstPadProbeReturn fail(GstPadProbeInfo* info) {
  gst_buffer_unref(GST_PAD_PROBE_INFO_BUFFER(info));
  GST_PAD_PROBE_INFO_FLOW_RETURN(info) = GST_FLOW_ERROR;
  return GST_PAD_PROBE_HANDLED;
}

// The canceller's last buffer is the frames that it held.
TEST_F(EchoApplication, AFailureJustBeforeTheEndReachesTheBus) {
  for (const char* sink : {"speakers", "network"}) {
    const Pipeline call(call_of("num-buffers=10"));
    add_probe(call[sink], "sink", GST_PAD_PROBE_TYPE_BUFFER, [](auto*, GstPadProbeInfo* info) {
      return GST_BUFFER_OFFSET_END(info->data) == 400 ? fail(info) : GST_PAD_PROBE_OK;
    });
    call.play();
    g_autoptr(GstBus) bus = gst_element_get_bus(call.get());
    g_autoptr(GstMessage) first = gst_bus_timed_pop_filtered(
        bus, 60 * GST_SECOND, static_cast<GstMessageType>(GST_MESSAGE_ERROR | GST_MESSAGE_EOS));
    EXPECT_EQ(first != nullptr ? first->type : 0, GST_MESSAGE_ERROR) << sink;
  }
}

// One side of a call in a bin of its own, and what can be done to it.
class Branch {
 public:
  Branch(const Pipeline& call, const std::string& name, const char* factory)
      : bin_(call[name]),
        source_(call[name + "-source"]),
        before_(call[name + "-before"]),
        element_(call[name + "-element"]),
        sink_(call[name + "-sink"]),
        factory_(factory) {}

  static std::string describe(const std::string& name, const std::string& factory, bool live) {
    return " ( name=" + name +
           source("name=" + name + "-source is-live=" + (live ? "true" : "false")) +
           " ! identity sleep-time=500 name=" + name + "-before ! " + factory + " name=" + name +
           "-element ! fakesink async=false name=" + name + "-sink )";
  }

  bool flows() const {
    return eventually([&, before = count_->load()] { return *count_ > before + 3; });
  }

  // `meanwhile` runs while the branch is out of order.
  void disturb(std::mt19937& random, const std::function<void()>& meanwhile) {
    switch (random() % 6) {
      case 0:
        gst_element_set_state(
            bin_, std::array{GST_STATE_NULL, GST_STATE_READY, GST_STATE_PAUSED}[random() % 3]);
        meanwhile();
        gst_element_set_state(bin_, GST_STATE_PLAYING);
        return;
      case 1:
        gst_element_unlink(before_, element_);
        meanwhile();
        gst_element_link(before_, element_);
        break;
      case 2:
        ASSERT_TRUE(eventually([removed = remove_when_idle(element_)] { return removed->load(); }));
        meanwhile();
        gst_element_set_state(bin_, GST_STATE_READY);
        element_ = gst_element_factory_make(factory_, nullptr);
        gst_bin_add(GST_BIN(bin_), element_);
        gst_element_link_many(before_, element_, sink_, nullptr);
        break;
      case 3:
        gst_element_seek_simple(source_, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0);
        return;
      case 4:
        return while_probed(
            GST_PAD_PROBE_TYPE_BLOCK, [](auto*, auto*) { return GST_PAD_PROBE_OK; }, meanwhile);
      default:
        while_probed(
            0, [](auto*, auto* info) { return fail(info); }, meanwhile);
    }
    gst_element_set_state(bin_, GST_STATE_READY);  // Its source has stopped on an error.
    gst_element_set_state(bin_, GST_STATE_PLAYING);
  }

 private:
  void while_probed(int type, const PadProbe& probe, const std::function<void()>& meanwhile) {
    const gulong id = add_probe(sink_, "sink", GST_PAD_PROBE_TYPE_BUFFER | type, probe);
    meanwhile();
    remove_probe(sink_, "sink", id);
  }

  GstElement* bin_;
  GstElement* source_;
  GstElement* before_;
  GstElement* element_;
  GstElement* sink_;
  const char* factory_;
  std::shared_ptr<std::atomic<int>> count_ = count_buffers(sink_);
};

TEST_F(EchoApplication, BothSidesFlowAfterAnySequenceOfDisturbances) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    const Pipeline call(Branch::describe("far", "stereoechoprobe", seed % 2 == 0) +
                        Branch::describe("near", "stereoechocancel", true));
    std::array branches = {Branch(call, "far", "stereoechoprobe"),
                           Branch(call, "near", "stereoechocancel")};
    call.play();
    std::mt19937 random(seed);
    for (int step = 0; step < 16; ++step) {
      SCOPED_TRACE(testing::Message() << "seed " << seed << ", step " << step);
      ASSERT_TRUE(branches[0].flows() && branches[1].flows());
      const std::size_t chosen = random() % 2;
      branches[chosen].disturb(random, [&] { EXPECT_TRUE(branches[1 - chosen].flows()); });
    }
    EXPECT_TRUE(branches[0].flows() && branches[1].flows());
  }
}

}  // namespace
}  // namespace stereodecorr::check
