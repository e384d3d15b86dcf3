// What the echo elements give a bug report: their log and their dump.

#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <mutex>
#include <thread>

#include "../examples/pipeline.h"
#include "call.h"
#include "pads.h"
#include "same_audio.h"

namespace stereodecorr::check {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

std::mutex log_mutex;
std::string log_text;

void keep_line(GstDebugCategory* category, GstDebugLevel /*level*/, const gchar* /*file*/,
               const gchar* /*function*/, gint /*line*/, GObject* /*object*/,
               GstDebugMessage* message, gpointer /*data*/) {
  const std::scoped_lock lock(log_mutex);
  log_text += std::string(category->name) + ": " + gst_debug_message_get(message) + "\n";
}

TEST(EchoLog, TellsHowTheStreamsAndTheEchoMeet) {
  // Not the macros of these names, which compare a function with a void pointer.
  (gst_debug_remove_log_function)(gst_debug_log_default);
  (gst_debug_add_log_function)(keep_line, nullptr, nullptr);
  gst_debug_set_threshold_from_string("stereoecho*:5", FALSE);
  Call call({.seconds = 13});
  // The log is blocked throughout, and the audio is not.
  std::unique_lock lock(log_mutex);
  call.learn();
  gst_harness_push_upstream_event(call.far->rig.harness(), gst_event_new_latency(50 * GST_MSECOND));
  call.far->offset_ns = 20 * GST_MSECOND;
  call.near.audio = reversed(call.near.audio);
  call.run(10);
  lock.unlock();
  EXPECT_TRUE(eventually([] {
    const std::scoped_lock reading(log_mutex);
    return log_text.find("echo lost") != std::string::npos;
  }));
  gst_debug_unset_threshold_for_name("stereoecho*");
  lock.lock();
  for (const char* words :
       {"stereoechoprobe: <", "paired with the probe", "placed the streams", "echo found, 20.0 ms",
        "moved the far end by +50.0 ms", "timestamps step by +20.0 ms"}) {
    EXPECT_THAT(log_text, HasSubstr(words));
  }
}

class EchoDump : public testing::Test {
 protected:
  ~EchoDump() override { fs::remove_all(folder_); }

  Audio replayed(int number) const {
    const std::string stem = folder_ / std::to_string(number);
    const example::Pipeline files(
        "filesrc location=" + stem +
        "-far.wav ! wavparse ! stereoechoprobe ! fakesink filesrc location=" + stem +
        "-microphone.wav ! wavparse ! stereoechocancel suppression=0 tail=" +
        std::to_string(kCallTailMs) + " ! fakesink name=out");
    auto output = std::make_shared<std::pair<std::mutex, Audio>>();
    add_probe(files["out"], "sink", GST_PAD_PROBE_TYPE_BUFFER, [output](auto*, auto* info) {
      const std::scoped_lock lock(output->first);
      const Buffer buffer(gst_buffer_ref(GST_PAD_PROBE_INFO_BUFFER(info)));
      output->second = joined(std::move(output->second), from_buffer(buffer, kMicrophone));
      return GST_PAD_PROBE_OK;
    });
    files.play();
    files.wait_for_end();
    const std::scoped_lock lock(output->first);
    return output->second;
  }

  const fs::path folder_ = fs::path(g_get_user_data_dir()) / "dümp";  // Not ASCII.
};

// The second dump begins in the middle of a call, and overwrites nothing.
TEST_F(EchoDump, ReplaysToTheSameBits) {
  std::vector<Audio> outputs;
  for (const double start_seconds : {0.0, 1.0}) {
    Call call({.loudspeakers = {.format = GST_AUDIO_FORMAT_S16, .rate_hz = 48000}});
    call.far->push(call.far->next(48000 / 5));
    if (start_seconds > 0) {
      call.run(start_seconds);
    }
    const std::size_t first = call.near.position;
    call.near.rig.set("dump", folder_);
    call.learn();
    outputs.push_back(slice(call.output, first, call.output[0].size() - first));
  }
  for (int number = 1; const Audio& output : outputs) {
    EXPECT_TRUE(same_audio(slice(replayed(number++), 0, output[0].size()), output));
  }
}

TEST_F(EchoDump, AFolderThatCannotBeWrittenGetsOneWarningAndHarmsNoCall) {
  std::ofstream(folder_) << "a file";
  Call call;
  call.near.rig.set("dump", folder_);
  EXPECT_NO_THROW(call.learn());
  gst_element_set_state(call.near.rig.element(), GST_STATE_READY);
  const std::string warnings = call.near.rig.take_messages(GST_MESSAGE_WARNING);
  EXPECT_THAT(warnings, HasSubstr(folder_));
  EXPECT_EQ(std::ranges::count(warnings, '\n'), 1);
}

// The writer is held up in its first warning, as a disk could hold it.
TEST_F(EchoDump, NewStartsDoNotPileUpBehindAStalledWriter) {
  static std::mutex stall;
  static std::atomic<bool> stalled = false;
  static const std::thread::id kStreaming = std::this_thread::get_id();
  std::ofstream(folder_) << "a file";
  Call call;
  const std::scoped_lock lock(stall);
  gst_bus_set_sync_handler(
      call.near.rig.bus(),
      [](GstBus*, GstMessage*, gpointer) {
        if (std::this_thread::get_id() != kStreaming) {
          stalled = true;
          const std::scoped_lock waiting(stall);
        }
        return GST_BUS_PASS;
      },
      nullptr, nullptr);
  call.near.rig.set("dump", folder_);
  call.run(0.02);
  ASSERT_TRUE(eventually([] { return stalled.load(); }));
  for (int tail_ms = 50; tail_ms < 56; ++tail_ms) {
    call.near.rig.set("tail", std::to_string(tail_ms));
    call.run(0.02);
  }
  EXPECT_THAT(call.near.rig.take_messages(GST_MESSAGE_WARNING), HasSubstr("the disk is too slow"));
}

TEST(EchoFiles, ThatStartTooFarApartGetAWarningAtTheEnd) {
  register_plugin();
  for (const int late_ms : {500, 1500}) {
    const std::string noise =
        " audiotestsrc wave=white-noise num-buffers=40 samplesperbuffer=800 ! "
        "audio/x-raw,rate=8000,channels=1";
    const example::Pipeline files(
        noise +
        " ! tee name=sound ! queue ! stereoechoprobe ! fakesink sound. ! queue max-size-time=0 ! "
        "audioconvert name=late ! stereoechocancel ! fakesink");
    g_autoptr(GstPad) late = gst_element_get_static_pad(files["late"], "src");
    gst_pad_set_offset(late, late_ms * GST_MSECOND);
    files.play();
    g_autoptr(GstBus) bus = gst_element_get_bus(files.get());
    g_autoptr(GstMessage) message = gst_bus_timed_pop_filtered(
        bus, 60 * GST_SECOND, static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_WARNING));
    ASSERT_NE(message, nullptr);
    ASSERT_EQ(GST_MESSAGE_TYPE(message), late_ms > 1000 ? GST_MESSAGE_WARNING : GST_MESSAGE_EOS);
    if (late_ms > 1000) {
      g_autoptr(GError) error = nullptr;
      gst_message_parse_warning(message, &error, nullptr);
      EXPECT_THAT(error->message, HasSubstr("more than 1 s apart"));
    }
  }
}

}  // namespace
}  // namespace stereodecorr::check
