#include "call_players.h"

#include <gst/audio/audio.h>
#include <speex/speex_echo.h>
#include <speex/speex_preprocess.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <map>
#include <numbers>
#include <random>
#include <stdexcept>
#include <vector>

#include "dsp/windows.h"

namespace stereodecorr::benchmarks {
namespace {

// Interleaved.
struct Recording {
  std::vector<std::int16_t> played;
  std::vector<std::int16_t> heard;
};

// Through a windowed sinc, as a resampler from 16 kHz would leave it.
std::vector<float> wideband(const std::vector<float>& sound, int rate_hz) {
  constexpr std::size_t kTaps = 192;
  std::vector<float> result(sound.size());
  for (std::size_t j = 0; j < kTaps; ++j) {
    const double offset = static_cast<double>(j) - (kTaps - 1) / 2.0;
    const auto tap =
        static_cast<float>(std::sin(2 * std::numbers::pi * 7400 * offset / rate_hz) /
                           (std::numbers::pi * offset) * kaiser_window(2 * offset / kTaps, 9));
    for (std::size_t n = j; n < sound.size(); ++n) {
      result[n] += tap * sound[n - j];
    }
  }
  return result;
}

float talker(std::size_t frame) { return 0.25F * speech()[frame % speech().size()]; }

// In a wideband call, the ends take turns of a second.
bool is_near_ends_turn(const Call& call, std::size_t frame) {
  return call.scene == Scene::kWidebandTurns && frame / call.format.rate_hz % 2 != 0;
}

std::vector<std::vector<float>> playback(const Call& call, std::size_t frames) {
  std::vector<float> sound(frames);
  for (std::size_t n = 0; n < frames; ++n) {
    sound[n] = is_near_ends_turn(call, n) ? 0 : talker(n);
  }
  if (call.scene == Scene::kWidebandTurns) {
    sound = wideband(sound, call.format.rate_hz);
  }
  std::vector played(std::max(2, call.format.loudspeakers), sound);
  std::vector<float*> planes(played.size());
  std::ranges::transform(played, planes.begin(), [](auto& plane) { return plane.data(); });
  Decorrelator({call.format.rate_hz, static_cast<int>(planes.size())}).process(planes, frames);
  return played;
}

// Each microphone hears each loudspeaker by a direct path and two reflections.
Recording record(const Call& call) {
  const auto [rate_hz, loudspeakers, microphones, tail_ms] = call.format;
  const std::size_t frames = std::size_t{Call::kBuffers} * rate_hz / 100;
  const std::vector<std::vector<float>> played = playback(call, frames);
  Recording recording;
  std::minstd_rand engine;
  const auto to_s16 = [](float sample) {
    return static_cast<std::int16_t>(std::lround(sample * 32768));
  };
  for (std::size_t n = 0; n < frames; ++n) {
    const int late_ms = call.scene == Scene::kDelayJumps && n > frames / 2 ? 100 : 0;
    for (int c = 0; c < loudspeakers; ++c) {
      recording.played.push_back(to_s16(played[c][n]));
    }
    for (int m = 0; m < microphones; ++m) {
      float sample =
          std::uniform_real_distribution(-2e-4F, 2e-4F)(engine) +
          (call.scene == Scene::kBothTalk || is_near_ends_turn(call, n) ? talker(frames - n) : 0);
      for (int c = 0; c < loudspeakers; ++c) {
        for (const auto& [ms, gain] : {std::pair{30, 0.3F}, {37, -0.1F}, {48, 0.03F}}) {
          const std::size_t lag = (ms + late_ms) * rate_hz / 1000 + 7 * c + 3 * m;
          sample += gain * played[c][(n + frames - lag) % frames];
        }
      }
      recording.heard.push_back(to_s16(sample));
    }
  }
  return recording;
}

class CallPlayer : public Player {
 protected:
  explicit CallPlayer(const Call& call) : frames(call.format.rate_hz / 100), format(call.format) {
    static std::map<std::string, Recording> recordings;
    const auto [entry, is_new] = recordings.try_emplace(call.describe());
    if (is_new) {
      entry->second = record(call);
    }
    recording_ = &entry->second;
  }

  const std::int16_t* played(std::size_t buffer) const {
    return &recording_->played[buffer % Call::kBuffers * frames * format.loudspeakers];
  }
  const std::int16_t* heard(std::size_t buffer) const {
    return &recording_->heard[buffer % Call::kBuffers * frames * format.microphones];
  }

  std::size_t frames;
  Canceller::Format format;
  std::size_t next = 0;

 private:
  const Recording* recording_;
};

class SpeexCallPlayer : public CallPlayer {
 public:
  explicit SpeexCallPlayer(const Call& call)
      : CallPlayer(call),
        out_(frames),
        echo_(speex_echo_state_init_mc(static_cast<int>(frames), format.rate_hz / 5, 1,
                                       format.loudspeakers),
              speex_echo_state_destroy),
        suppressor_(speex_preprocess_state_init(static_cast<int>(frames), format.rate_hz),
                    speex_preprocess_state_destroy) {
    speex_echo_ctl(echo_.get(), SPEEX_ECHO_SET_SAMPLING_RATE, &format.rate_hz);
    speex_preprocess_ctl(suppressor_.get(), SPEEX_PREPROCESS_SET_ECHO_STATE, echo_.get());
  }

  void play() override {
    speex_echo_cancellation(echo_.get(), heard(next), played(next), out_.data());
    speex_preprocess_run(suppressor_.get(), out_.data());
    ++next;
  }

 private:
  std::vector<std::int16_t> out_;
  std::unique_ptr<SpeexEchoState, void (*)(SpeexEchoState*)> echo_;
  std::unique_ptr<SpeexPreprocessState, void (*)(SpeexPreprocessState*)> suppressor_;
};

class ElementCallPlayer : public CallPlayer {
 public:
  ElementCallPlayer(const Call& call, const std::string& properties)
      : CallPlayer(call), steps_(call.scene == Scene::kTimestampsStep) {
    static int count = 0;
    const std::string name = "probe" + std::to_string(++count);
    probe_ = start("stereoechoprobe name=" + name, format.loudspeakers);
    canceller_ = start("stereoechocancel probe=" + name +
                           " tail=" + std::to_string(format.tail_ms) + " " + properties,
                       format.microphones);
    for (std::size_t buffer = 0; buffer < kQueuedBuffers; ++buffer) {
      push(probe_, played(buffer), format.loudspeakers, buffer);
    }
  }

  ~ElementCallPlayer() override {
    gst_harness_teardown(canceller_);
    gst_harness_teardown(probe_);
  }

  void play() override {
    push(probe_, played(next + kQueuedBuffers), format.loudspeakers, next + kQueuedBuffers);
    // The microphone loses 1, 20 and 200 buffers, and goes back by 50.
    const std::size_t number = next % Call::kBuffers;
    const bool lost =
        number == 300 || (number >= 340 && number < 360) || (number >= 400 && number < 600);
    const std::size_t buffer = steps_ && number >= 700 ? next - 50 : next;
    if (!steps_ || !lost) {
      push(canceller_, heard(buffer), format.microphones, buffer);
    }
    ++next;
  }

 private:
  static constexpr std::size_t kQueuedBuffers = 4;  // As in a sink's ring buffer.

  GstHarness* start(const std::string& launch_line, int channels) const {
    GstHarness* const harness = bare_harness(launch_line);
    GstAudioInfo info;
    gst_audio_info_set_format(&info, GST_AUDIO_FORMAT_S16, format.rate_hz, channels, nullptr);
    gst_harness_set_src_caps(harness, gst_audio_info_to_caps(&info));
    gst_harness_set_drop_buffers(harness, TRUE);
    return harness;
  }

  void push(GstHarness* harness, const std::int16_t* samples, int channels,
            std::size_t number) const {
    GstBuffer* const buffer = gst_buffer_new_memdup(samples, sizeof *samples * frames * channels);
    GST_BUFFER_PTS(buffer) = number * 10 * GST_MSECOND;
    if (gst_harness_push(harness, buffer) != GST_FLOW_OK) {
      throw std::runtime_error("an echo element refused a buffer");
    }
  }

  bool steps_;
  GstHarness* probe_;
  GstHarness* canceller_;
};

}  // namespace

std::string Call::describe() const {
  constexpr std::array kScenes = {"far end talks", "both talk", "delay jumps", "wideband turns",
                                  "timestamps step"};
  return std::to_string(format.rate_hz) + " Hz " + std::to_string(format.loudspeakers) + " to " +
         std::to_string(format.microphones) + ", " + std::to_string(format.tail_ms) + " ms, " +
         kScenes.at(static_cast<std::size_t>(scene));
}

std::unique_ptr<Player> speex_call_player(const Call& call) {
  return std::make_unique<SpeexCallPlayer>(call);
}

std::unique_ptr<Player> element_call_player(const Call& call, const std::string& properties) {
  return std::make_unique<ElementCallPlayer>(call, properties);
}

}  // namespace stereodecorr::benchmarks
