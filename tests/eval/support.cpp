#include "support.h"

#include <fmt/core.h>

#include <cmath>
#include <cstdlib>
#include <fstream>
#include <numbers>
#include <sstream>
#include <stdexcept>

#include "audio/audio_file.h"

namespace stereodecorr::programs::eval {

constexpr const char* kSpeechPath = "/usr/share/sounds/alsa/Front_Left.wav";

Signal noise(double seconds, std::uint32_t seed, int rate_hz) {
  return white_noise(to_frames(seconds, rate_hz), 0.05, seed);
}

Signal sine(double hz, double amplitude, double seconds, double phase_deg) {
  Signal signal(to_frames(seconds, kRateHz));
  for (std::size_t i = 0; i < signal.size(); ++i) {
    const double turns = hz * static_cast<double>(i) / kRateHz + phase_deg / 360;
    signal[i] = static_cast<float>(amplitude * std::sin(2 * std::numbers::pi * turns));
  }
  return signal;
}

Signal mixed(Signal signal, const Signal& other, double gain) {
  for (std::size_t i = 0; i < signal.size(); ++i) {
    signal[i] += static_cast<float>(gain * other.at(i));
  }
  return signal;
}

Audio mono(Signal signal, int rate_hz) { return {rate_hz, {std::move(signal)}}; }

Audio stereo(Signal left, Signal right, int rate_hz) {
  return {rate_hz, {std::move(left), std::move(right)}};
}

const Audio& speech() {
  static const Audio audio = read_audio(kSpeechPath, 10, [](const std::string&) {});
  return audio;
}

TempFolder::TempFolder() {
  std::string pattern = std::filesystem::temp_directory_path() / "stereodecorr-eval-XXXXXX";
  if (!mkdtemp(pattern.data())) {
    throw std::runtime_error("cannot make " + pattern);
  }
  root_ = pattern;
}

TempFolder::~TempFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(root_, ignored);
}

std::string TempFolder::add_audio(const std::string& name, const Audio& audio, int format) const {
  std::filesystem::create_directories((root_ / name).parent_path());
  SF_INFO info = {0, audio.rate_hz, static_cast<int>(audio.channels.size()), format, 0, 0};
  SNDFILE* const file = sf_open(path(name).c_str(), SFM_WRITE, &info);
  if (!file) {
    throw std::runtime_error(name + ": " + sf_strerror(nullptr));
  }
  const Signal samples = interleaved(audio);
  sf_write_float(file, samples.data(), std::ssize(samples));
  sf_close(file);
  return path(name);
}

std::string TempFolder::add_encoded(const std::string& name, const std::string& options,
                                    bool piped) const {
  const std::string command = fmt::format("ffmpeg -nostdin -v error -y -i {} {} {}'{}'",
                                          kSpeechPath, options, piped ? "- >" : "", path(name));
  if (std::system(command.c_str()) != 0) {
    throw std::runtime_error("failed: " + command);
  }
  return path(name);
}

std::string TempFolder::add_text(const std::string& name, const std::string& text) const {
  std::ofstream(path(name), std::ios::binary) << text;
  return path(name);
}

std::string read_text(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

void cut_short(const std::string& path) {
  std::filesystem::resize_file(path, std::filesystem::file_size(path) * 2 / 3);
}

}  // namespace stereodecorr::programs::eval
