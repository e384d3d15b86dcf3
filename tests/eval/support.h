// Signals and files for the tests of stereodecorr-eval.

#ifndef STEREODECORR_TESTS_EVAL_SUPPORT_H_
#define STEREODECORR_TESTS_EVAL_SUPPORT_H_

#include <sndfile.h>

#include <cstdint>
#include <filesystem>
#include <string>

#include "audio/audio.h"

namespace stereodecorr::programs::eval {

inline constexpr int kRateHz = 48000;

/// White noise at -26 dBFS.
Signal noise(double seconds, std::uint32_t seed = 1, int rate_hz = kRateHz);

Signal sine(double hz, double amplitude, double seconds, double phase_deg = 0);

/// `signal` plus `gain` times `other`.
Signal mixed(Signal signal, const Signal& other, double gain);

Audio mono(Signal signal, int rate_hz = kRateHz);
Audio stereo(Signal left, Signal right, int rate_hz = kRateHz);

/// A second and a half of speech from alsa-utils, mono, at 48 kHz.
const Audio& speech();

/// A folder that goes with this object.
class TempFolder {
 public:
  TempFolder();
  ~TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;

  std::string path(const std::string& name = "") const { return root_ / name; }

  /// These return the file's path.
  std::string add_audio(const std::string& name, const Audio& audio,
                        int format = SF_FORMAT_WAV | SF_FORMAT_PCM_16) const;
  /// From the `ffmpeg` program, with these options, and speech() as its first input. Through a pipe
  /// it cannot go back to the header.
  std::string add_encoded(const std::string& name, const std::string& options,
                          bool piped = false) const;
  std::string add_text(const std::string& name, const std::string& text) const;

 private:
  std::filesystem::path root_;
};

std::string read_text(const std::string& path);

/// Drops the last third of a file.
void cut_short(const std::string& path);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_TESTS_EVAL_SUPPORT_H_
