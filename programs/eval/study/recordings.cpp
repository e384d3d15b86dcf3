#include "study/recordings.h"

#include <fmt/core.h>
#include <stereodecorr.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "echo/experiment.h"
#include "echo/room.h"

namespace stereodecorr::programs::eval {
namespace {

namespace fs = std::filesystem;

constexpr double kSilentDbfs = -80;  // RMS.
// A downmix with less than this share of the channels' power has cancelled itself.
constexpr double kMinDownmixPower = 0.01;
constexpr double kMaxResponseSeconds = 30;

Recording alsa_speech(std::string name, const std::vector<std::string>& words) {
  Recording recording{std::move(name), {}};
  for (const std::string& word : words) {
    recording.paths.push_back(fmt::format("/usr/share/sounds/alsa/{}.wav", word));
  }
  return recording;
}

std::vector<Recording> files_below(const fs::path& folder) {
  std::vector<Recording> files;
  for (auto entry = fs::recursive_directory_iterator(folder); entry != end(entry); ++entry) {
    std::error_code ignored;  // Reading the file will give the cause.
    const fs::file_status status = entry->status(ignored);
    const bool hidden = entry->path().filename().string().starts_with('.');
    // A folder that cannot be entered is listed like a file, so that it gets an error of its own.
    const bool enterable = is_directory(status) && access(entry->path().c_str(), R_OK | X_OK) == 0;
    if (hidden || !enterable) {
      entry.disable_recursion_pending();
    }
    if (!hidden && !enterable && !is_other(status)) {
      files.push_back({.name = entry->path(), .paths = {entry->path()}, .from_folder = true});
    }
  }
  std::ranges::sort(files, {}, &Recording::name);
  return files;
}

Signal as_mono(const Audio& audio, const std::string& path, const Notify& notify) {
  Signal mono = downmix(audio);
  if (variance(mono) >= kMinDownmixPower * variance(audio)) {
    return mono;
  }
  notify(path + ": its channels cancel in a downmix; using the first alone");
  return audio.channels.front();
}

}  // namespace

std::vector<Recording> recordings_at(const std::string& path) {
  if (std::error_code ignored; !fs::is_directory(path, ignored)) {
    return {{path, {path}}};
  }
  try {
    const std::vector<Recording> files = files_below(path);
    return files.empty() ? throw FileError(path, "the folder holds no files") : files;
  } catch (const fs::filesystem_error& error) {
    throw FileError(path, "the folder cannot be read to its end: " + error.code().message());
  }
}

std::vector<Recording> debian_speech() {
  return {alsa_speech("speech-1", {"Front_Left", "Front_Center", "Front_Right", "Side_Left"}),
          alsa_speech("speech-2", {"Rear_Left", "Rear_Center", "Rear_Right", "Side_Right"})};
}

std::vector<Recording> debian_recordings() {
  std::vector<Recording> recordings = debian_speech();
  for (const char* name :
       {"ambi_piano", "guit_em9", "perc_bell", "ambi_choir", "loop_tabla", "loop_amen_full"}) {
    recordings.push_back({name, {fmt::format("/usr/share/sonic-pi/samples/{}.flac", name)}, false});
  }
  return recordings;
}

std::vector<Recording> recordings_in(const std::vector<std::string>& paths,
                                     const Notify& complain) {
  auto recordings = paths.empty() ? debian_recordings() : std::vector<Recording>();
  for (const std::string& path : paths) {
    attempt([&] { std::ranges::copy(recordings_at(path), back_inserter(recordings)); }, complain);
  }
  return recordings;
}

void require_sound(const Audio& audio, const std::string& path) {
  if (audio.seconds() < kMinSeconds) {
    throw FileError(path, fmt::format("too short: {:.2f} s, and a grade needs {:g} s",
                                      std::floor(100 * audio.seconds()) / 100, kMinSeconds));
  }
  if (power_ratio_db(variance(audio)) < kSilentDbfs) {
    throw FileError(path, fmt::format("silent: its level is below {:g} dBFS", kSilentDbfs));
  }
}

Audio load_recording(const Recording& recording, const LoadOptions& options, const Notify& notify) {
  const std::string& path = recording.paths.at(0);
  Audio audio = read_audio(path, options.max_seconds, notify);
  for (const std::string& next : std::span(recording.paths).subspan(1)) {
    append(audio, read_audio(next, options.max_seconds, notify));
    audio = resized(audio, std::min(audio.frames(), to_frames(options.max_seconds, audio.rate_hz)));
  }
  require_sound(audio, path);
  const int rate_hz = options.rate_hz.value_or(std::clamp(audio.rate_hz, kMinRateHz, kMaxRateHz));
  if (!options.rate_hz && rate_hz != audio.rate_hz) {
    notify(fmt::format("{}: resampling from {} to {} Hz", path, audio.rate_hz, rate_hz));
  }
  if (options.keep_stereo && audio.channels.size() == 2) {
    return resampled(std::move(audio), rate_hz);
  }
  const Audio mono = resampled({audio.rate_hz, {as_mono(audio, path, notify)}}, rate_hz);
  return on_both_channels(mono.channels.front(), rate_hz);
}

std::optional<Audio> load_if_audio(const Recording& recording, const LoadOptions& options,
                                   const Notify& notify) {
  try {
    return load_recording(recording, options, notify);
  } catch (const NotAudio& error) {
    if (!recording.from_folder) {
      throw;
    }
    notify(std::string(error.what()) + "; skipped");
    return std::nullopt;
  }
}

Audio load_responses(const std::vector<std::string>& paths, double seconds, const Notify& notify) {
  Audio responses{kEchoRateHz, {}};
  std::size_t frames = 0;
  for (const std::string& path : paths) {
    const Audio file = read_audio(path, kMaxResponseSeconds, notify, Surround::kFirstTwo);
    if (peak(file) == 0) {
      throw FileError(path, "silent: it holds no impulse response");
    }
    // Resampling spreads a tap both ways, which a response of a few taps has no room for.
    const Audio padded =
        resampled(resized(file, file.frames() + to_frames(seconds, file.rate_hz)), kEchoRateHz);
    frames = std::max(frames, padded.frames());
    std::ranges::copy(padded.channels, std::back_inserter(responses.channels));
  }
  if (responses.channels.size() != 2) {
    throw FileError(paths.back(),
                    fmt::format("two impulse responses are needed, one for each channel, not {}",
                                responses.channels.size()));
  }
  return trimmed_room(resized(std::move(responses), frames), kEchoRateHz, seconds);
}

Audio echo_room(const std::vector<std::string>& paths, const Notify& notify) {
  return paths.empty() ? simulated_room(kEchoRateHz)
                       : load_responses(paths, kEchoPathSeconds, notify);
}

}  // namespace stereodecorr::programs::eval
