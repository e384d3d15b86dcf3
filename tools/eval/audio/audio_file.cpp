#include "audio/audio_file.h"

#include <fmt/core.h>
#include <sndfile.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <sstream>
#include <string_view>

namespace stereodecorr::eval {
namespace {

constexpr sf_count_t kBlockFrames = 4096;
constexpr std::size_t kMaxChannels = 2;
// Some programs write floats on the scale of 16-bit integers. Anything larger is not sound.
constexpr float kMaxMagnitude = 1 << 20;
// A program that writes to a pipe cannot go back to its header, and declares at least this size.
constexpr long long kUnknownSizeBytes = 0x7E000000;
// Some programs count a chunk's own header, or its padding, in its size.
constexpr long long kSizeSlackBytes = 8;

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
  void operator()(SNDFILE* file) const { sf_close(file); }
};

// Opened by descriptor, because libsndfile gives meaning to names such as "-" and "*.vox".
struct SoundFile {
  explicit SoundFile(const std::string& path) : stream(std::fopen(path.c_str(), "rb")) {
    struct stat status {};
    if (!stream || fstat(fileno(stream.get()), &status) != 0) {
      throw FileError(path, fmt::format("cannot be opened: {}", std::strerror(errno)));
    }
    if (S_ISDIR(status.st_mode)) {
      throw FileError(path, "is a folder, not a file");
    }
    if (S_ISREG(status.st_mode) && status.st_size == 0) {
      throw FileError(path, "not audio: the file is empty");
    }
    sound.reset(sf_open_fd(fileno(stream.get()), SFM_READ, &info, SF_FALSE));
    if (!sound) {
      throw FileError(path, sf_error(nullptr) == SF_ERR_UNRECOGNISED_FORMAT
                                ? "not audio, or in a format that libsndfile does not read"
                                : fmt::format("truncated or damaged: {}", sf_strerror(nullptr)));
    }
  }

  std::unique_ptr<std::FILE, CloseFile> stream;
  SF_INFO info{};
  std::unique_ptr<SNDFILE, CloseFile> sound;
};

// Whether a line of libsndfile's log reads "CHUNK : DECLARED (should be FOUND)" for a chunk that
// holds the samples, with less found than declared.
bool reports_short_chunk(const std::string& line) {
  constexpr std::array<std::string_view, 9> kChunks = {"RIFF", "RIFX", "riff", "Riff size", "data",
                                                       "FORM", "SSND", "BODY", "Data Size"};
  constexpr std::string_view kMarker = "(should be ";
  const std::size_t colon = line.find(':');
  const std::size_t marker = line.find(kMarker);
  if (colon == std::string::npos || marker == std::string::npos) {
    return false;
  }
  const std::string_view label = std::string_view(line).substr(line.find_first_not_of(' '));
  const long long declared = std::strtoll(&line[colon + 1], nullptr, 10);
  const long long found = std::strtoll(&line[marker + kMarker.size()], nullptr, 10);
  return std::any_of(kChunks.begin(), kChunks.end(),
                     [&](std::string_view chunk) { return label.starts_with(chunk); }) &&
         declared < kUnknownSizeBytes && declared - kSizeSlackBytes > found;
}

// libsndfile reads what there is of a WAV, AIFF or Ogg file cut short, and says so only in its log.
bool log_reports_truncation(SNDFILE* sound) {
  std::array<char, 4096> log{};
  sf_command(sound, SFC_GET_LOG_INFO, log.data(), static_cast<int>(log.size()) - 1);
  std::istringstream lines(log.data());
  for (std::string line; std::getline(lines, line);) {
    if (reports_short_chunk(line) ||
        (line.starts_with("Ogg") && (line.find("lacks an end-of-stream") != std::string::npos ||
                                     line.find("ended unexpectedly") != std::string::npos))) {
      return true;
    }
  }
  return false;
}

// libsndfile takes the length of a FLAC or MPEG file from its header, which need not give one.
bool ends_before_declared_length(const SoundFile& file, std::size_t frames_read) {
  const int type = file.info.format & SF_FORMAT_TYPEMASK;
  return (type == SF_FORMAT_FLAC || type == SF_FORMAT_MPEG) && file.info.frames != SF_COUNT_MAX &&
         static_cast<sf_count_t>(frames_read) < file.info.frames;
}

// An MPEG file without a header counts as of constant bit rate, and its length is a guess.
bool length_may_be_a_guess(const SoundFile& file) {
  return (file.info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_MPEG &&
         sf_command(file.sound.get(), SFC_GET_BITRATE_MODE, nullptr, 0) == SF_BITRATE_MODE_CONSTANT;
}

Audio read_frames(const SoundFile& file, const std::string& path, std::size_t max_frames) {
  const auto stride = static_cast<std::size_t>(file.info.channels);
  Audio audio{file.info.samplerate, std::vector<Signal>(std::min(stride, kMaxChannels))};
  Signal block(kBlockFrames * stride);
  while (audio.frames() < max_frames) {
    const sf_count_t wanted =
        std::min(kBlockFrames, static_cast<sf_count_t>(max_frames - audio.frames()));
    const sf_count_t frames = sf_readf_float(file.sound.get(), block.data(), wanted);
    if (sf_error(file.sound.get()) != SF_ERR_NO_ERROR) {
      throw FileError(path, fmt::format("truncated or damaged: {}", sf_strerror(file.sound.get())));
    }
    if (frames <= 0) {
      break;
    }
    for (std::size_t c = 0; c < audio.channels.size(); ++c) {
      for (sf_count_t i = 0; i < frames; ++i) {
        const float sample = block[i * stride + c];
        if (std::isnan(sample) || std::abs(sample) > kMaxMagnitude) {
          throw FileError(path, "damaged: a sample is NaN, infinite or far beyond full scale");
        }
        audio.channels[c].push_back(sample);
      }
    }
  }
  return audio;
}

}  // namespace

Audio read_audio(const std::string& path, double max_seconds, const Notify& notify) {
  const SoundFile file(path);
  const std::size_t max_frames = to_frames(max_seconds, file.info.samplerate);
  // One frame more tells whether there is more, also where the header gives no length.
  Audio audio = read_frames(file, path, max_frames + 1);
  const bool ends_early =
      audio.frames() <= max_frames && ends_before_declared_length(file, audio.frames());
  if (log_reports_truncation(file.sound.get()) || (ends_early && !length_may_be_a_guess(file))) {
    throw FileError(path, "truncated: the file ends before its audio does");
  }
  if (ends_early) {
    notify(path + ": shorter than its start suggests, so it may be truncated");
  }
  if (static_cast<std::size_t>(file.info.channels) > kMaxChannels) {
    notify(fmt::format("{}: using the first two of {} channels", path, file.info.channels));
  }
  if (audio.frames() > max_frames) {
    notify(fmt::format("{}: using the first {:g} s", path, max_seconds));
    return resized(std::move(audio), max_frames);
  }
  return audio;
}

bool is_audio_file(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) {
    return false;
  }
  try {
    return SoundFile(path).sound != nullptr;
  } catch (const FileError&) {
    return false;
  }
}

void write_wav(const std::string& path, const Audio& audio) {
  SF_INFO info{};
  info.samplerate = audio.rate_hz;
  info.channels = static_cast<int>(audio.channels.size());
  info.format = SF_FORMAT_WAV | SF_FORMAT_FLOAT;
  const std::unique_ptr<SNDFILE, CloseFile> sound(sf_open(path.c_str(), SFM_WRITE, &info));
  const Signal samples = interleaved(audio);
  if (!sound ||
      sf_write_float(sound.get(), samples.data(), std::ssize(samples)) != std::ssize(samples)) {
    throw FileError(path, fmt::format("cannot be written: {}", sf_strerror(sound.get())));
  }
}

}  // namespace stereodecorr::eval
