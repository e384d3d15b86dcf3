#include "track.h"

#include <fmt/core.h>
#include <stereodecorr_canceller.h>

#include <cmath>

#include "audio/audio_file.h"
#include "resampler.h"

namespace stereodecorr::programs::cancel {
namespace {

Audio chosen_channels(const Source& source, const Audio& audio) {
  if (source.channels.empty()) {
    return audio;
  }
  Audio chosen{audio.rate_hz, {}};
  for (const int number : source.channels) {
    if (number > std::ssize(audio.channels)) {
      throw FileError(source.path, fmt::format("has no channel {}, only {} in that track", number,
                                               audio.channels.size()));
    }
    chosen.channels.push_back(audio.channels[number - 1]);
  }
  return chosen;
}

}  // namespace

Track::Track(const Source& source, std::optional<int> rate_hz, const std::string& output_path,
             Progress&& progress)
    : samples_(output_path) {
  const std::string& path = source.path;
  const auto notify = [&progress](const std::string& message) {
    progress.clear();
    warn(message);
  };
  std::optional<Resampler> resampler;
  contents_ = read_pieces(path, source.track, notify, [&](const Piece& piece) {
    const Audio audio = chosen_channels(source, piece.audio);
    if (!resampler) {
      original_ = shape_ = {audio.rate_hz, static_cast<int>(audio.channels.size())};
      shape_.rate_hz =
          rate_hz.value_or(std::clamp(audio.rate_hz, Canceller::kMinRateHz, Canceller::kMaxRateHz));
      resampler.emplace(original_.rate_hz, shape_.rate_hz, shape_.channels);
    }
    check_samples(path, audio);
    note(audio, piece.missing);
    store(resampler->convert(interleaved(audio)));
    progress.show(piece.share);
    return true;
  });
  if (!resampler || original_.frames == 0) {
    throw FileError(path, "has no samples");
  }
  store(resampler->finish());
}

void Track::note(const Audio& audio, bool missing) {
  const auto held = [this] { return original_.frames * shape_.rate_hz / original_.rate_hz; };
  if (missing && (gaps_.empty() || gaps_.back().end != held())) {
    gaps_.push_back({.first = held()});
  }
  original_.frames += static_cast<std::int64_t>(audio.frames());
  if (missing) {
    gaps_.back().end = held();
  }
  peak_ = std::max(peak_, peak(audio));
  fits_16_bits_ =
      fits_16_bits_ &&
      from_s16(to_s16(audio), audio.channels.size(), audio.rate_hz).channels == audio.channels;
}

void Track::store(const Signal& samples) {
  samples_.append(samples);
  shape_.frames += std::ssize(samples) / shape_.channels;
}

Audio Track::read(std::int64_t first, std::int64_t frames) const {
  return deinterleaved(samples_.read<float>(first * shape_.channels, frames * shape_.channels),
                       shape_.channels, shape_.rate_hz);
}

}  // namespace stereodecorr::programs::cancel
