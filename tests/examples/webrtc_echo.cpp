// Measures the echo that GStreamer's webrtcdsp removes, with and without stereodecorr, in the scene
// of stereodecorr-eval's echo experiment. It feeds the elements by hand, 10 ms at a time, so no
// clock has a say in the result.

#include <fmt/core.h>
#include <gst/check/gstharness.h>
#include <gst/gst.h>
#include <gststereodecorr.h>

#include <iostream>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "echo/cancellers.h"
#include "echo/experiment.h"
#include "echo/room.h"
#include "measures/statistics.h"
#include "pipeline.h"
#include "study/recordings.h"

namespace {

namespace eval = stereodecorr::eval;

constexpr int kRateHz = eval::kEchoRateHz;
constexpr std::size_t kBlockFrames = kRateHz / 100;
constexpr GstClockTime kBlockTime = 10 * GST_MSECOND;
constexpr int kSeeds = 4;

// Runs a recording through one element, a block at a time.
class Stage {
 public:
  Stage(const std::string& description, const eval::Audio& input)
      : channels_(input.channels.size()), input_(eval::to_s16(input)) {
    const std::string name = description.substr(0, description.find(' '));
    if (!gst_registry_check_feature_version(gst_registry_get(), name.c_str(), 0, 0, 0)) {
      throw std::runtime_error("GStreamer has no element " + name);
    }
    harness_.reset(gst_harness_new_parse(description.c_str()));
    const std::string caps = fmt::format(
        "audio/x-raw,format=S16LE,layout=interleaved,rate={},channels={}", kRateHz, channels_);
    gst_harness_set_src_caps_str(harness_.get(), caps.c_str());
    // The echo probe hands out nothing until it has been told a latency.
    gst_harness_push_upstream_event(harness_.get(), gst_event_new_latency(0));
  }

  // Returns false once the input is used up.
  bool step() {
    const std::size_t size = kBlockFrames * channels_;
    if ((blocks_ + 1) * size > input_.size()) {
      return false;
    }
    const auto block = std::span(input_).subspan(blocks_ * size, size);
    GstBuffer* buffer = gst_buffer_new_memdup(block.data(), block.size_bytes());
    GST_BUFFER_PTS(buffer) = blocks_++ * kBlockTime;
    GST_BUFFER_DURATION(buffer) = kBlockTime;
    if (gst_harness_push(harness_.get(), buffer) != GST_FLOW_OK) {
      throw std::runtime_error("an element refused its input");
    }
    while (GstBuffer* result = gst_harness_try_pull(harness_.get())) {
      stereodecorr::example::append_samples(result, output_);
      gst_buffer_unref(result);
    }
    return true;
  }

  eval::Audio output() const { return eval::from_s16(output_, channels_, kRateHz); }

 private:
  std::size_t channels_;
  std::vector<std::int16_t> input_;
  std::vector<std::int16_t> output_;
  std::size_t blocks_ = 0;
  std::unique_ptr<GstHarness, decltype(&gst_harness_teardown)> harness_{nullptr,
                                                                        gst_harness_teardown};
};

eval::Audio filtered(const std::string& description, const eval::Audio& input) {
  Stage stage(description, input);
  while (stage.step()) {
  }
  return stage.output();
}

// Only the canceller runs: noise suppression and gain control would change the level too.
eval::Signal cancel_with_webrtc(const eval::Audio& played, const eval::Signal& microphone) {
  Stage probe("webrtcechoprobe name=reference", played);
  Stage canceller("webrtcdsp probe=reference noise-suppression=false gain-control=false",
                  {kRateHz, {microphone}});
  while (probe.step() && canceller.step()) {
  }
  return canceller.output().channels.front();
}

eval::EchoScene speech_scene() {
  std::vector<eval::Signal> turns;
  for (const eval::Recording& recording : eval::debian_speech()) {
    turns.push_back(eval::talker_turn(eval::load_recording(recording, {}, [](auto&&) {})));
  }
  return eval::make_scene(turns, eval::panned_places(), eval::simulated_room(kRateHz));
}

template <class Canceller>
void print_row(const std::string& name, const Canceller& cancel, const eval::EchoScene& scene,
               bool decorrelate) {
  constexpr std::size_t kSecond = kRateHz;
  const std::size_t turn_frames = eval::to_frames(eval::kTurnSeconds, kRateHz);
  eval::WeightedMean change_db;
  eval::WeightedMean steady_db;
  for (int seed = 1; seed <= (decorrelate ? kSeeds : 1); ++seed) {
    const eval::Audio played = filtered(
        decorrelate ? fmt::format("stereodecorr seed={}", seed) : "identity", scene.moving);
    const eval::Signal microphone = eval::record_echo(played, scene.room);
    const eval::Signal residual = cancel(played, microphone);
    for (std::size_t move = turn_frames; move < played.frames(); move += turn_frames) {
      change_db.add(eval::echo_removed_db(microphone, residual, move, kSecond));
      steady_db.add(eval::echo_removed_db(microphone, residual, move - 2 * kSecond, 2 * kSecond));
    }
  }
  fmt::print("{:<10} {:<13} {:>12.1f} {:>7.1f}\n", name, decorrelate ? "with" : "without",
             change_db.value(), steady_db.value());
}

}  // namespace

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  GST_PLUGIN_STATIC_REGISTER(stereodecorr);  // Not needed once the plugin is installed.
  try {
    const eval::EchoScene scene = speech_scene();
    fmt::print("Echo removed, in dB\ncanceller  stereodecorr  after a move  steady\n");
    for (const bool decorrelate : {false, true}) {
      print_row("speexdsp", eval::cancel_echo, scene, decorrelate);
    }
    for (const bool decorrelate : {false, true}) {
      print_row("webrtcdsp", cancel_with_webrtc, scene, decorrelate);
    }
  } catch (const std::exception& error) {
    std::cerr << "webrtc-echo: " << error.what() << '\n';
    return 1;
  }
}
