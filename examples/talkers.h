// The two ends of the examples' call. The far talker moves, and the near talker cuts in.

#ifndef STEREODECORR_EXAMPLES_TALKERS_H_
#define STEREODECORR_EXAMPLES_TALKERS_H_

#include <fmt/core.h>

#include <cmath>

#include "audio/audio_file.h"

namespace stereodecorr::example {

inline constexpr int kRateHz = 48000;
inline constexpr std::size_t kMoveFrame = std::size_t{16} * kRateHz;
inline constexpr std::size_t kMeasuredFrames = std::size_t{2} * kRateHz;
inline constexpr std::size_t kCallFrames = std::size_t{20} * kRateHz;
/// What no timestamp accounts for, as in any sound card.
inline constexpr std::size_t kDelayFrames = kRateHz / 50;

/// Speech that a conference mixer pans to the left, and from kMoveFrame on to the right.
inline programs::Audio far_end() {
  programs::Signal voice;
  for (const char* words : {"Front_Left", "Front_Center", "Front_Right", "Side_Left", "Side_Right",
                            "Rear_Left", "Rear_Center", "Rear_Right"}) {
    const programs::Signal recording = programs::downmix(programs::read_audio(
        fmt::format("/usr/share/sounds/alsa/{}.wav", words), 10, [](auto&&) {}));
    voice.insert(voice.end(), recording.begin(), recording.end());
  }
  programs::Audio stereo{kRateHz, {{}, {}}};
  for (std::size_t i = 0; i < kCallFrames; ++i) {
    const float sample = voice[i % voice.size()];
    stereo.channels[0].push_back(sample * (i < kMoveFrame ? 0.4F : 0.15F));
    stereo.channels[1].push_back(sample * (i < kMoveFrame ? 0.15F : 0.4F));
  }
  return stereo;
}

/// Another voice, which starts at kMoveFrame and is about as loud as the echo.
inline programs::Signal near_end() {
  const programs::Signal voice = programs::downmix(
      programs::resampled(programs::read_audio("/usr/share/pocketsphinx/test/data/librivox/"
                                               "sense_and_sensibility_01_austen_64kb-0880.wav",
                                               10, [](auto&&) {}),
                          kRateHz));
  const auto gain = static_cast<float>(0.03 / std::sqrt(programs::variance(voice)));
  const auto offset = static_cast<float>(programs::mean(voice));
  programs::Signal track(kMoveFrame);
  for (const float sample : voice) {
    track.push_back(gain * (sample - offset));
  }
  track.resize(kCallFrames);
  return track;
}

}  // namespace stereodecorr::example

#endif  // STEREODECORR_EXAMPLES_TALKERS_H_
