#include "track.h"

#include <fmt/core.h>
#include <stereodecorr_canceller.h>

#include <cmath>

#include "audio/audio_file.h"
#include "resampler.h"

namespace stereodecorr::cancel {
namespace {

eval::Audio chosen_channels(const Source& source, const eval::Audio& audio) {
  if (source.channels.empty()) {
    return audio;
  }
  eval::Audio chosen{audio.rate_hz, {}};
  for (const int number : source.channels) {
    if (number > std::ssize(audio.channels)) {
      throw eval::FileError(source.path, fmt::format("has no channel {}, only {} in that track",
                                                     number, audio.channels.size()));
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
  contents_ = eval::read_pieces(path, source.track, notify, [&](const eval::Piece& piece) {
    const eval::Audio audio = chosen_channels(source, piece.audio);
    if (!resampler) {
      original_ = shape_ = {audio.rate_hz, static_cast<int>(audio.channels.size())};
      shape_.rate_hz =
          rate_hz.value_or(std::clamp(audio.rate_hz, Canceller::kMinRateHz, Canceller::kMaxRateHz));
      resampler.emplace(original_.rate_hz, shape_.rate_hz, shape_.channels);
    }
    eval::check_samples(path, audio);
    note(audio, piece.missing);
    store(resampler->convert(eval::interleaved(audio)));
    progress.show(piece.share);
    return true;
  });
  if (!resampler || original_.frames == 0) {
    throw eval::FileError(path, "has no samples");
  }
  store(resampler->finish());
}

void Track::note(const eval::Audio& audio, bool missing) {
  const auto held = [this] { return original_.frames * shape_.rate_hz / original_.rate_hz; };
  if (missing && (gaps_.empty() || gaps_.back().end != held())) {
    gaps_.push_back({.first = held()});
  }
  original_.frames += static_cast<std::int64_t>(audio.frames());
  if (missing) {
    gaps_.back().end = held();
  }
  peak_ = std::max(peak_, eval::peak(audio));
  fits_16_bits_ =
      fits_16_bits_ &&
      eval::from_s16(eval::to_s16(audio), audio.channels.size(), audio.rate_hz).channels ==
          audio.channels;
}

void Track::store(const eval::Signal& samples) {
  samples_.append(samples);
  shape_.frames += std::ssize(samples) / shape_.channels;
}

eval::Audio Track::read(std::int64_t first, std::int64_t frames) const {
  return eval::deinterleaved(
      samples_.read<float>(first * shape_.channels, frames * shape_.channels), shape_.channels,
      shape_.rate_hz);
}

}  // namespace stereodecorr::cancel
