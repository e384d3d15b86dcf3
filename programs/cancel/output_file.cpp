#include "output_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cctype>
#include <cmath>
#include <filesystem>

#include "audio/files.h"

namespace stereodecorr::programs::cancel {
namespace {

constexpr const char* kMark = "Cleaned by stereodecorr-cancel";
constexpr int kMostFlacChannels = 8;
constexpr std::int64_t kMostWavBytes = 0xFFFF0000;

std::string ending(const std::string& path) {
  std::string text = std::filesystem::path(path).extension();
  std::ranges::transform(text, text.begin(), [](unsigned char c) { return std::tolower(c); });
  return text;
}

int format_for(const std::string& path, const Track& microphone) {
  const Shape& shape = microphone.original();
  const bool small = microphone.fits_16_bits();
  if (ending(path) != ".flac") {
    const bool fits = shape.frames * shape.channels * (small ? 2 : 4) < kMostWavBytes;
    return (fits ? SF_FORMAT_WAV : SF_FORMAT_RF64) | (small ? SF_FORMAT_PCM_16 : SF_FORMAT_FLOAT);
  }
  if (shape.channels > kMostFlacChannels) {
    throw FileError(path, fmt::format("FLAC cannot hold {} channels; use WAV", shape.channels));
  }
  return SF_FORMAT_FLAC | (small ? SF_FORMAT_PCM_16 : SF_FORMAT_PCM_24);
}

// libsndfile closes the descriptor if it fails, so it gets its own.
SndfileHandle open_for(const std::string& path, const Track& microphone, int descriptor) {
  const int format = format_for(path, microphone);
  return {dup(descriptor),
          true,
          SFM_WRITE,
          format,
          microphone.original().channels,
          microphone.original().rate_hz};
}

// libsndfile would scale floats by a step less than it reads them with.
std::vector<int> to_integers(const Signal& samples, int bits) {
  const float full_scale = std::ldexp(1.0F, bits - 1);
  std::vector<int> integers(samples.size());
  std::ranges::transform(samples, integers.begin(), [=](float sample) {
    return static_cast<int>(
               std::rint(std::clamp(sample * full_scale, -full_scale, full_scale - 1))) *
           (1 << (32 - bits));
  });
  return integers;
}

}  // namespace

void OutputFile::check(const std::string& path, const std::vector<std::string>& inputs) {
  std::error_code ignored;
  if (path == kStandardOutput) {
    const auto is_output = [&](const std::string& input) {
      return std::filesystem::equivalent(input, "/dev/stdout", ignored);
    };
    if (fcntl(STDOUT_FILENO, F_GETFD) < 0 || isatty(STDOUT_FILENO) != 0) {
      throw FileError("standard output", "not written: it must be a pipe or a file");
    }
    if (std::ranges::any_of(inputs, is_output)) {
      throw FileError("standard output", "not written: it is also an input");
    }
    return;
  }
  if (std::filesystem::is_other(path, ignored)) {
    throw FileError(path, "not replaced: it is not a regular file");
  }
  check_output(path, kMark, inputs);
  if (const std::string end = ending(path); end != ".wav" && end != ".flac") {
    throw FileError(path, "the output's name must end in .wav or .flac");
  }
}

OutputFile::OutputFile(const std::string& path, const Track& microphone)
    : path_(path),
      bytes_(path),
      file_(open_for(path, microphone, bytes_.descriptor())),
      resampler_(microphone.shape().rate_hz, microphone.original().rate_hz,
                 microphone.shape().channels),
      samples_left_(microphone.original().frames * microphone.original().channels) {
  if (file_.rawHandle() == nullptr) {
    fail();
  }
  // That chunk holds the time of writing, and would come before the mark.
  file_.command(SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
  file_.setString(SF_STR_SOFTWARE, kMark);
}

void OutputFile::write(const Audio& audio) { store(resampler_.convert(interleaved(audio))); }

void OutputFile::finish() {
  store(resampler_.finish());
  store(Signal(samples_left_));  // Resampling there and back may round the length down.
  if (const int error = sf_close(file_.takeOwnership()); error != 0) {
    throw FileError(path_, fmt::format("cannot be written: {}", sf_error_number(error)));
  }
  bytes_.keep();
  if (clipped_samples_ > 0) {
    warn(fmt::format(
        "{}: {} samples were clipped, by up to {:.1f} dB; a .wav output keeps what is beyond full "
        "scale",
        path_, clipped_samples_, 20 * std::log10(peak_)));
  }
}

void OutputFile::store(const Signal& samples) {
  const std::int64_t count = std::min(std::ssize(samples), samples_left_);
  const int coding = file_.format() & SF_FORMAT_SUBMASK;
  const sf_count_t written =
      coding == SF_FORMAT_FLOAT
          ? file_.write(samples.data(), count)
          : file_.write(to_integers(samples, coding == SF_FORMAT_PCM_16 ? 16 : 24).data(), count);
  if (written != count) {
    fail();
  }
  samples_left_ -= count;
  // A microphone of 16 bits was clipped at that level itself.
  if (coding == SF_FORMAT_PCM_24) {
    for (const float sample : std::span(samples).first(count)) {
      clipped_samples_ += std::abs(sample) > 1 ? 1 : 0;
      peak_ = std::max(peak_, std::abs(sample));
    }
  }
}

void OutputFile::fail() const {
  throw FileError(path_, fmt::format("cannot be written: {}", file_.strError()));
}

}  // namespace stereodecorr::programs::cancel
