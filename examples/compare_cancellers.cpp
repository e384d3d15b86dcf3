// Plays the call of call.cpp, without its network, to three cancellers, each with stereodecorr and
// without. It feeds the elements by hand, 10 ms at a time, so no clock has a say in the result.
// It then shows what the decorrelator costs speexdsp, in two simulated rooms and in any measured
// ones.
//
// usage: compare-cancellers [STEREO-IMPULSE-RESPONSE...]

#include <fmt/core.h>
#include <gst/check/gstharness.h>
#include <gst/gst.h>
#include <gststereodecorr.h>

#include <cmath>
#include <functional>
#include <iostream>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "echo/cancellers.h"
#include "echo/experiment.h"
#include "echo/room.h"
#include "measures/statistics.h"
#include "pipeline.h"
#include "study/recordings.h"
#include "talkers.h"

namespace {

namespace programs = stereodecorr::programs;
namespace eval = programs::eval;
using namespace stereodecorr::example;

constexpr std::size_t kBlockFrames = kRateHz / 100;
constexpr GstClockTime kBlockTime = 10 * GST_MSECOND;
constexpr int kSeeds = 4;
constexpr double kFilterSeconds = 0.2;
constexpr double kRoomSeconds = 0.5;

// Runs a recording through one element, a block at a time.
class Stage {
 public:
  Stage(const std::string& description, const programs::Audio& input)
      : channels_(input.channels.size()), input_(programs::to_s16(input)) {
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
      append_samples(result, output_);
      gst_buffer_unref(result);
    }
    return true;
  }

  programs::Audio output() const { return programs::from_s16(output_, channels_, kRateHz); }

 private:
  std::size_t channels_;
  std::vector<std::int16_t> input_;
  std::vector<std::int16_t> output_;
  std::size_t blocks_ = 0;
  std::unique_ptr<GstHarness, decltype(&gst_harness_teardown)> harness_{nullptr,
                                                                        gst_harness_teardown};
};

programs::Audio filtered(const std::string& description, const programs::Audio& input) {
  Stage stage(description, input);
  while (stage.step()) {
  }
  return stage.output();
}

using Canceller = std::function<programs::Signal(const programs::Audio&, const programs::Signal&)>;

Canceller elements(const std::string& probe_element, const std::string& cancel_element) {
  return [=](const programs::Audio& played, const programs::Signal& microphone) {
    Stage probe(probe_element + " name=reference", played);
    Stage canceller(cancel_element + " probe=reference", {kRateHz, {microphone}});
    while (probe.step() && canceller.step()) {
    }
    return canceller.output().channels.front();
  };
}

// Each canceller counts at the delay, up to 20 ms, that suits it best.
double cut_in_db(const programs::Signal& voice, const programs::Signal& heard) {
  double best = -HUGE_VAL;
  for (std::size_t delay = 0; delay <= 2 * kBlockFrames; delay += kBlockFrames / 40) {
    best =
        std::max(best, eval::voice_kept_db(
                           std::span(voice).subspan(kMoveFrame, kMeasuredFrames),
                           std::span(heard).subspan(kMoveFrame + delay, kMeasuredFrames), kRateHz));
  }
  return best;
}

void print_row(const std::string& name, const Canceller& cancel, bool decorrelate) {
  const programs::Signal voice = near_end();
  programs::Audio room = eval::simulated_room(kRateHz);
  for (programs::Signal& path : room.channels) {
    path.insert(path.begin(), kDelayFrames, 0);
  }
  eval::WeightedMean cut_in;
  eval::WeightedMean move;
  eval::WeightedMean start;
  for (int seed = 1; seed <= (decorrelate ? kSeeds : 1); ++seed) {
    const programs::Audio played =
        filtered(decorrelate ? fmt::format("stereodecorr seed={}", seed) : "identity", far_end());
    programs::Signal microphone = eval::record_echo(played, room);
    const programs::Signal left = cancel(played, microphone);
    move.add(eval::echo_removed_db(microphone, left, kMoveFrame, kRateHz));
    start.add(eval::echo_removed_db(microphone, left, 0, kRateHz));
    programs::add_to(microphone, voice);
    cut_in.add(cut_in_db(voice, cancel(played, microphone)));
  }
  fmt::print("{:<17} {:<12} {:>6.1f} {:>14.1f} {:>14.1f}\n", name, decorrelate ? "with" : "without",
             cut_in.value(), move.value(), start.value());
}

// What the decorrelator costs speexdsp in the two seconds before the move, and buys it after.
void print_price(const char* name, const programs::Audio& room) {
  const auto removed = [&](const std::string& element) {
    const programs::Audio played = filtered(element, far_end());
    const programs::Signal heard = eval::record_echo(played, room);
    const programs::Signal left = eval::cancel_long_echo(played, heard, kFilterSeconds);
    return eval::EchoRemoved{
        eval::echo_removed_db(heard, left, kMoveFrame, kRateHz),
        eval::echo_removed_db(heard, left, kMoveFrame - kMeasuredFrames, kMeasuredFrames),
        {}};
  };
  const eval::EchoRemoved without = removed("identity");
  fmt::print("{:<7} {:<12} {:>8.1f} {:>14.1f}\n", name, "without", without.steady_db,
             without.change_db);
  for (const char* preset : {"gentle", "default", "strong"}) {
    const eval::EchoRemoved with = removed(fmt::format("stereodecorr @preset={}", preset));
    fmt::print("{:<7} {:<12} {:>+8.1f} {:>+14.1f}\n", name, preset,
               with.steady_db - without.steady_db, with.change_db - without.change_db);
  }
}

}  // namespace

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  GST_PLUGIN_STATIC_REGISTER(stereodecorr);  // Not needed once the plugin is installed.
  try {
    // Only webrtcdsp's canceller runs: its other stages would change the level too.
    const std::vector<std::pair<std::string, Canceller>> cancellers = {
        {"stereoechocancel", elements("stereoechoprobe", "stereoechocancel expect-echo=true")},
        {"speexdsp", eval::cancel_echo},
        {"webrtcdsp",
         elements("webrtcechoprobe", "webrtcdsp noise-suppression=false gain-control=false")}};
    fmt::print("In dB                           Voice  Echo removed,  Echo removed,\n");
    fmt::print("canceller         stereodecorr   kept   after a move   first second\n");
    for (const auto& [name, cancel] : cancellers) {
      print_row(name, cancel, true);
      print_row(name, cancel, false);
    }
    fmt::print("\nEcho that speexdsp removes, with filters of 200 ms\n");
    fmt::print("room    stereodecorr   steady   after a move\n");
    print_price("usual", eval::simulated_room(kRateHz));
    print_price("lively", eval::lively_room(kRateHz));
    for (const char* path : std::span(argv, argc).subspan(1)) {
      print_price("yours", eval::load_responses({path}, kRoomSeconds, [](auto&&) {}));
    }
  } catch (const std::exception& error) {
    std::cerr << "compare-cancellers: " << error.what() << '\n';
    return 1;
  }
}
