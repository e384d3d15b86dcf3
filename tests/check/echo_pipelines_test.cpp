// The probe and the canceller in running pipelines: with files, and through a sound server.

#include <gtest/gtest.h>
#include <stereodecorr_canceller.h>

#include <array>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <utility>

#include "../examples/pipeline.h"
#include "call.h"
#include "pads.h"
#include "same_audio.h"
#include "sound_server.h"

namespace stereodecorr::check {
namespace {

using example::Pipeline;

constexpr GstClockTime kPatience = 60 * GST_SECOND;
constexpr std::size_t kSecond = kCallRateHz;
const std::string kProbe = " ! stereoechoprobe name=probe";
const std::string kCancel = " ! stereoechocancel name=cancel tail=" + std::to_string(kCallTailMs);

// Collects what passes a pad. A flush empties it.
class Recorder {
 public:
  Recorder(GstElement* element, const char* pad_name) {
    g_autoptr(GstPad) pad = gst_element_get_static_pad(element, pad_name);
    gst_pad_add_probe(
        pad,
        static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_FLUSH),
        record, audio_.get(), nullptr);
  }

  Audio audio() const {
    const std::scoped_lock lock(audio_->mutex);
    return {audio_->frames};
  }

 private:
  struct Shared {
    std::mutex mutex;
    Channel frames;
  };

  static GstPadProbeReturn record(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data) {
    auto* shared = static_cast<Shared*>(data);
    const std::scoped_lock lock(shared->mutex);
    if (GST_IS_BUFFER(info->data)) {
      const Buffer buffer(gst_buffer_ref(GST_PAD_PROBE_INFO_BUFFER(info)));
      const Audio audio = from_buffer(buffer, kMicrophone);
      shared->frames.insert(shared->frames.end(), audio[0].begin(), audio[0].end());
    } else if (GST_EVENT_TYPE(info->data) == GST_EVENT_FLUSH_STOP) {
      shared->frames.clear();
    }
    return GST_PAD_PROBE_OK;
  }

  std::unique_ptr<Shared> audio_ = std::make_unique<Shared>();
};

// A pipeline whose canceller is recorded on both sides.
struct Session {
  explicit Session(const std::string& description) : pipeline((register_plugin(), description)) {}
  ~Session() { gst_element_set_state(pipeline.get(), GST_STATE_NULL); }

  bool reaches(GstState state) const {
    gst_element_set_state(pipeline.get(), state);
    const auto result = gst_element_get_state(pipeline.get(), nullptr, nullptr, kPatience);
    return result == GST_STATE_CHANGE_SUCCESS;
  }

  // The canceller warns if it had to give up a wait, which is a deadlock but for the timeout.
  Audio to_end(bool warns = false) const {
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline.get());
    gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
    g_autoptr(GstMessage) first = gst_bus_timed_pop_filtered(
        bus, kPatience,
        static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR | GST_MESSAGE_WARNING));
    EXPECT_EQ(first != nullptr ? first->type : 0, warns ? GST_MESSAGE_WARNING : GST_MESSAGE_EOS);
    return output.audio();
  }

  Pipeline pipeline;
  Recorder input{pipeline["cancel"], "sink"};
  Recorder output{pipeline["cancel"], "src"};
};

// What the core makes of streams that start together.
Audio through_canceller(const Audio& played, const Audio& heard) {
  Canceller core({.rate_hz = kCallRateHz, .tail_ms = kCallTailMs});
  const std::size_t frames = heard[0].size() + core.delay_frames();
  std::vector<float> left(played[0].begin(), played[0].end());
  std::vector<float> right(played[1].begin(), played[1].end());
  std::vector<float> microphone(heard[0].begin(), heard[0].end());
  left.resize(frames + kSecond);
  right.resize(frames + kSecond);
  microphone.resize(frames, NAN);
  for (std::size_t done = 0, given = 0; done < frames; ++done) {
    const std::size_t wanted = core.frames_wanted(1);
    core.play(std::array<const float*, 2>{&left[given], &right[given]}, wanted);
    given += wanted;
    core.process(std::array{&microphone[done]}, 1);
  }
  return {Channel(microphone.begin() + core.delay_frames(), microphone.end())};
}

class EchoFiles : public testing::Test {
 protected:
  // A branch that reads the audio from a file, in buffers of this many frames.
  std::string source(const Audio& audio, std::size_t buffer_frames = 640) {
    const auto channels = static_cast<int>(audio.size());
    const auto path = std::filesystem::path(g_get_user_data_dir()) / std::to_string(++files_);
    const std::vector<guint8> bytes = bytes_of(to_buffer(audio, {.channels = channels}));
    std::ofstream(path).write(reinterpret_cast<const char*>(bytes.data()),
                              static_cast<std::streamsize>(bytes.size()));
    // Behind the queue the parser cannot pull, and so keeps the source's buffers.
    return " filesrc location=" + path.string() +
           " blocksize=" + std::to_string(buffer_frames * channels * sizeof(float)) +
           " ! queue ! rawaudioparse pcm-format=f32le sample-rate=16000 num-channels=" +
           std::to_string(channels);
  }

  std::string far_branch(const Audio& audio, const char* end = " ! fakesink",
                         std::size_t buffer_frames = 640) {
    return source(audio, buffer_frames) + kProbe + end;
  }
  std::string near_branch(const Audio& audio, const char* end = " ! fakesink",
                          std::size_t buffer_frames = 640) {
    return source(audio, buffer_frames) + kCancel + end;
  }

  const Audio played_ = noise(3 * kSecond);
  const Audio heard_ = echo_of(played_, 320);

 private:
  int files_ = 0;
};

// A live canceller with a headset would have let it rest by then.
TEST_F(EchoFiles, LeaveTheDecorrelatorAtFullDepth) {
  const Audio talker = noise(10 * kSecond, 1);
  const Session session(source({talker[0], talker[0]}) + " ! stereodecorr name=decorrelator" +
                        kProbe + " ! fakesink" + near_branch(reversed(talker)));
  session.to_end(true);  // It warns that there was no echo.
  float depth = 0;
  g_object_get(session.pipeline["decorrelator"], "depth", &depth, nullptr);
  EXPECT_EQ(depth, 1);
}

TEST_F(EchoFiles, GiveTheCoresBitsForAnyBufferSizes) {
  const Audio expected = through_canceller(played_, heard_);
  EXPECT_LT(level_db(slice(expected, 5 * kSecond / 2, kSecond / 2)),
            level_db(heard_) - kCancelledDb);
  for (const auto& [far, near] : {std::pair{640, 640}, {17, 48000}, {48000, 23}}) {
    const Session run(far_branch(played_, " ! fakesink", far) +
                      near_branch(heard_, " ! fakesink", near));
    EXPECT_TRUE(same_audio(run.to_end(), expected)) << far << " and " << near << " frames";
  }
}

TEST_F(EchoFiles, PrerollWithEncodersOrOneMuxerDownstream) {
  const Audio expected = through_canceller(played_, heard_);
  for (const auto& [far, near] :
       {std::pair{" ! fakesink", " ! wavenc ! fakesink"},
        {" ! vorbisenc ! oggmux ! fakesink", " ! vorbisenc ! oggmux ! fakesink"},
        {" ! matroskamux name=both ! fakesink", " ! both."}}) {
    const Session run(far_branch(played_, far) + near_branch(heard_, near));
    EXPECT_TRUE(same_audio(run.to_end(), expected)) << near;
  }
}

TEST_F(EchoFiles, TheFarEndMayBeShorterLongerOrLate) {
  const Audio heard = slice(heard_, 0, 2 * kSecond);
  for (const std::size_t frames : {std::size_t{100}, kSecond, 30 * kSecond}) {
    const Audio played = slice(joined(played_, silence(frames)), 0, frames);
    EXPECT_TRUE(same_audio(Session(far_branch(played) + near_branch(heard)).to_end(),
                           through_canceller(played, heard)));
  }

  const Audio delayed = joined(silence(kSecond / 2), played_);
  const Session run(far_branch(played_) + near_branch(echo_of(delayed, 320)));
  g_autoptr(GstPad) pad = gst_element_get_static_pad(run.pipeline["probe"], "sink");
  gst_pad_set_offset(pad, GST_SECOND / 2);
  EXPECT_TRUE(same_audio(run.to_end(), through_canceller(delayed, echo_of(delayed, 320))));
}

TEST_F(EchoFiles, WhatComesBeforeALongGapInTheFarEndIsNotLost) {
  const Session run(far_branch(joined(played_, played_)) + near_branch(heard_));
  g_autoptr(GstPad) pad = gst_element_get_static_pad(run.pipeline["probe"], "sink");
  const auto leap = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer /*data*/) {
    GstBuffer* buffer = gst_buffer_make_writable(GST_PAD_PROBE_INFO_BUFFER(info));
    buffer->pts += buffer->pts >= 3 * GST_SECOND ? 100 * GST_SECOND : 0;
    info->data = buffer;
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, leap, nullptr, nullptr);
  EXPECT_TRUE(same_audio(run.to_end(), through_canceller(played_, heard_)));
}

TEST_F(EchoFiles, BothBranchesMayComeFromOneFile) {
  const Session run(source(played_) + " ! tee name=both ! queue" + kProbe +
                    " ! fakesink both. ! queue ! audioconvert ! audio/x-raw,channels=1" + kCancel +
                    " ! fakesink");
  const Audio output = run.to_end();
  EXPECT_TRUE(same_audio(output, through_canceller(played_, run.input.audio())));
}

TEST_F(EchoFiles, AFarEndThatIsEmptyOrNeverComesLeavesTheMicrophoneAlone) {
  const Audio heard = slice(heard_, 0, kSecond / 2);
  EXPECT_TRUE(same_audio(
      Session("audiotestsrc num-buffers=0" + kProbe + " ! fakesink" + near_branch(heard)).to_end(),
      heard));

  const Session run("appsrc name=mute" + kProbe + " ! fakesink async=false" + near_branch(heard));
  run.to_end(true);
  GstFlowReturn flow = GST_FLOW_OK;
  g_signal_emit_by_name(run.pipeline["mute"], "end-of-stream", &flow);
  EXPECT_TRUE(same_audio(run.to_end(), heard));
}

TEST_F(EchoFiles, TheFarEndMayBeLive) {
  const Session run("audiotestsrc is-live=true num-buffers=20" + kProbe + " ! fakesink sync=true" +
                    near_branch(slice(heard_, 0, kSecond / 4)));
  EXPECT_EQ(run.to_end()[0].size(), kSecond / 4);
}

TEST_F(EchoFiles, AStopEndsAWaitBeforeItsTimeout) {
  const Session run("appsrc" + kProbe + " ! fakesink async=false" + near_branch(heard_));
  run.pipeline.play();
  while (run.input.audio()[0].empty()) {
    std::this_thread::yield();
  }
  ASSERT_TRUE(run.reaches(GST_STATE_READY));
  g_autoptr(GstBus) bus = gst_element_get_bus(run.pipeline.get());
  g_autoptr(GstMessage) warning = gst_bus_pop_filtered(bus, GST_MESSAGE_WARNING);
  EXPECT_EQ(warning, nullptr);
}

TEST_F(EchoFiles, PausesAndRestartsChangeNoBit) {
  const Audio played = joined(played_, played_);
  const Audio heard = echo_of(played, 320);
  const Session run(far_branch(played) + near_branch(heard));
  ASSERT_TRUE(run.reaches(GST_STATE_PAUSED));
  ASSERT_TRUE(run.reaches(GST_STATE_READY));
  const std::size_t first = run.output.audio()[0].size();
  for (int round = 0; round < 10; ++round) {
    ASSERT_TRUE(run.reaches(GST_STATE_PAUSED));
    ASSERT_TRUE(run.reaches(GST_STATE_PLAYING));
  }
  const Audio output = run.to_end();
  EXPECT_TRUE(
      same_audio(slice(output, first, output[0].size() - first), through_canceller(played, heard)));
}

TEST_F(EchoFiles, AfterASeekTheRoomIsStillKnown) {
  const Session run(far_branch(played_) + near_branch(heard_));
  run.to_end();
  ASSERT_TRUE(run.reaches(GST_STATE_PAUSED));
  for (const GstClockTime position : {GST_SECOND, 2 * GST_SECOND}) {
    ASSERT_TRUE(gst_element_seek_simple(run.pipeline.get(), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                        position));
    ASSERT_TRUE(run.reaches(GST_STATE_PAUSED));
  }
  g_autoptr(GstBus) bus = gst_element_get_bus(run.pipeline.get());
  gst_bus_set_flushing(bus, TRUE);
  gst_bus_set_flushing(bus, FALSE);
  const Audio output = run.to_end();
  ASSERT_EQ(output[0].size(), run.input.audio()[0].size());
  EXPECT_LT(output[0].size(), 2 * kSecond);
  EXPECT_LT(level_db(slice(output, kSecond / 4, kSecond / 4)), level_db(heard_) - kCancelledDb);
}

TEST_F(EchoFiles, CallsSideBySideEachFindTheirOwnProbe) {
  const Session other(far_branch(silence(kSecond)) + near_branch(heard_));
  ASSERT_TRUE(other.reaches(GST_STATE_PAUSED));
  EXPECT_TRUE(same_audio(Session(far_branch(played_) + near_branch(heard_)).to_end(),
                         through_canceller(played_, heard_)));
}

class EchoSoundServer : public testing::Test {
 protected:
  void SetUp() override {
    if (!SoundServer::is_installed()) {
      GTEST_SKIP() << "pulseaudio or its GStreamer plugin is not installed";
    }
    server_.emplace(kCallRateHz);
  }

  std::string playback() const {
    return "audiotestsrc wave=pink-noise volume=0.5 samplesperbuffer=160"
           " ! audio/x-raw,rate=16000,channels=1 ! audioconvert ! stereodecorr" +
           kProbe + " ! " + server_->sink() + " ";
  }
  std::string capture() const {
    return server_->source() + " ! audio/x-raw,format=F32LE,rate=16000,channels=1" + kCancel +
           " ! fakesink";
  }

  // Second by second, once the echo is found.
  void expect_cancelling(const Session& run) const {
    run.pipeline.play();
    ASSERT_TRUE(eventually([&] { return Stats(run.pipeline["cancel"]).echo_found; }));
    std::size_t end = run.output.audio()[0].size();
    EXPECT_TRUE(server_->is_mostly_over(kCancelledDb, [&] {
      const std::size_t first = std::exchange(end, end + kSecond);
      g_usleep(G_USEC_PER_SEC * 9 / 10);
      if (!eventually([&] { return run.output.audio()[0].size() >= end; })) {
        return 0.0;
      }
      const double heard_db = level_db(slice(run.input.audio(), first, kSecond));
      return heard_db > -40 ? heard_db - level_db(slice(run.output.audio(), first, kSecond)) : 0;
    }));
  }

 private:
  std::optional<SoundServer> server_;
};

TEST_F(EchoSoundServer, CancelsInOnePipeline) {
  const Session run(playback() + capture());
  expect_cancelling(run);
}

TEST_F(EchoSoundServer, CancelsInTwoPipelinesWithAClockEach) {
  const Session run(capture());
  run.pipeline.play();
  const Pipeline far_end(playback());
  far_end.play();
  expect_cancelling(run);
}

}  // namespace
}  // namespace stereodecorr::check
