#include "mistakes.h"

#include <cmath>
#include <numeric>

#include "cleaner.h"
#include "dsp/denormal_guard.h"

namespace stereodecorr::programs::cancel {
namespace {

// A copy differs by less than this share of its energy in all, and by less than the second in each
// piece that is not all but silent. No room leaves a waveform so alike.
constexpr double kCopyError = 0.03;
constexpr double kCopyPieceError = 0.3;
// A codec's share of error varies less than this between pieces. A voice on a digital loopback
// comes and goes.
constexpr double kCopyErrorSpread = 1000;
constexpr double kSilentPower = 1e-6;
constexpr double kPieceSeconds = 0.25;

// How much of two recordings is looked at for their order, and then cancelled either way.
constexpr double kExcerptSeconds = 60;
constexpr double kTrialSeconds = 10;
// Levels are compared in bands of 250 Hz, and at every kPrintStride-th block.
constexpr int kBandBins = 8;
// This share of a band's cells is loud.
constexpr double kLoudShare = 0.4;
// A room does not make a band this much weaker at one time than at others.
constexpr double kSurplusDb = 10;
constexpr int kLeastCells = 30;
constexpr int kClearMajority = 2;
// Cancelling the right way round removes at least this much more...
constexpr double kClearlyBetterDb = 6;
// ...unless there is next to no room, so that it removes this much either way.
constexpr double kNoRoomDb = 30;

enum class Fuller { kFar, kMicrophone, kNeither };

struct Likeness {
  SharedSound channels;
  double energy = 0;
  double error = 0;
  double least_share = 1;  // Of error, in a piece that is not all but silent.
  double most_share = 0;
};

// In decibels, for each band and time.
std::vector<std::vector<double>> band_levels(const Track& track, Span span) {
  const DenormalGuard guard;
  const echo::Blocks blocks(track.shape().rate_hz);
  echo::FineStructure structure(blocks, track.shape().channels);
  // The first band is rumble, and the last is aliased.
  std::vector<std::vector<double>> bands(echo::FineStructure::kBins / kBandBins - 2);
  const std::int64_t step = std::int64_t{kPrintStride} * blocks.frames;
  for (std::int64_t first = span.first; first + step <= span.end; first += step) {
    const Audio audio = track.read(first, step);
    for (std::int64_t block = 0; block < step; block += blocks.frames) {
      for (int c = 0; c < track.shape().channels; ++c) {
        structure.add(c, &audio.channels[c][block]);
      }
    }
    structure.analyse();
    for (std::size_t band = 0; band < bands.size(); ++band) {
      const float* const bins = &structure.power()[(band + 1) * kBandBins];
      bands[band].push_back(power_ratio_db(std::accumulate(bins, bins + kBandBins, 0.0)));
    }
  }
  return bands;
}

double least_loud(const std::vector<double>& levels) {
  Quantiles all;
  for (const double level : levels) {
    all.add(level);
  }
  return all.at(1 - kLoudShare);
}

// A microphone has all that was played and more: reverberation, noise, the near voice.
Fuller find_fuller(const Track& far, const Track& microphone, Span span, std::int64_t offset) {
  const auto played = band_levels(far, {span.first - offset, span.end - offset});
  const auto heard = band_levels(microphone, span);
  int only_played = 0;
  int only_heard = 0;
  for (std::size_t band = 0; band < played.size(); ++band) {
    const std::vector<double>& x = played[band];
    const std::vector<double>& y = heard[band];
    const double loud_x = least_loud(x);
    const double loud_y = least_loud(y);
    Quantiles gains;
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (x[i] > loud_x && y[i] > loud_y) {
        gains.add(y[i] - x[i]);
      }
    }
    const double gain = gains.median();
    for (std::size_t i = 0; i < x.size() && !gains.empty(); ++i) {
      only_played += x[i] > loud_x && y[i] < x[i] + gain - kSurplusDb ? 1 : 0;
      only_heard += y[i] > loud_y && y[i] > x[i] + gain + kSurplusDb ? 1 : 0;
    }
  }
  if (only_heard > kLeastCells + kClearMajority * only_played) {
    return Fuller::kMicrophone;
  }
  return only_played > kLeastCells + kClearMajority * only_heard ? Fuller::kFar : Fuller::kNeither;
}

double linear_removal_db(const Track& cause, const Track& effect, Span span, std::int64_t offset) {
  const cli::Switches switches{.suppression = 0};
  return Cleaner(cause, effect, switches)
      .try_out({.first_echo = span.first, .offset = offset}, span.end);
}

}  // namespace

std::optional<SharedSound> find_shared_sound(const Track& far, const Track& microphone) {
  std::vector<Likeness> pairs;
  for (int f = 0; f < far.shape().channels; ++f) {
    for (int m = 0; m < microphone.shape().channels; ++m) {
      pairs.push_back({{f, m}});
    }
  }
  const std::int64_t length = std::min(far.shape().frames, microphone.shape().frames);
  const std::int64_t step = std::llround(kPieceSeconds * far.shape().rate_hz);
  for (std::int64_t first = 0; first + step <= length && !pairs.empty(); first += step) {
    const Audio played = far.read(first, step);
    const Audio heard = microphone.read(first, step);
    std::vector<Likeness> alike;
    for (const auto& [channels, energy, error, least, most] : pairs) {
      Signal difference = heard.channels[channels.microphone_channel];
      const double level = variance(difference);
      add_to(difference, played.channels[channels.far_channel], -1);
      if (const double rest = variance(difference); rest < kCopyPieceError * level + kSilentPower) {
        const double share = rest / (level + kSilentPower);
        alike.push_back({channels, energy + level, error + rest,
                         level > kSilentPower ? std::min(least, share) : least,
                         rest > kSilentPower ? std::max(most, share) : most});
      }
    }
    pairs = std::move(alike);
  }
  const auto copy = std::ranges::find_if(pairs, [](const Likeness& pair) {
    return pair.error < kCopyError * pair.energy &&
           pair.most_share <= kCopyErrorSpread * pair.least_share;
  });
  return copy == pairs.end() ? std::nullopt : std::optional(copy->channels);
}

// Levels clear most recordings. But steady music leaves them even, and a microphone that is muted
// or gated lacks what was played. Then a trial decides: an echo follows from its cause by a short
// filter, and the cause does not follow from the echo.
bool seem_swapped(const Track& far, const Track& microphone, const Fingerprint& played,
                  const Fingerprint& heard, std::span<const Stretch> stretches) {
  const auto frames = [&](double seconds) -> std::int64_t {
    return std::llround(seconds * far.shape().rate_hz);
  };
  Span span;
  std::int64_t offset = 0;
  for (std::size_t i = 0; i < stretches.size(); ++i) {
    const Stretch& stretch = stretches[i];
    const std::int64_t first = std::max(stretch.first_echo, stretch.offset);
    const std::int64_t end =
        std::min({i + 1 < stretches.size() ? stretches[i + 1].first : microphone.shape().frames,
                  far.shape().frames + stretch.offset, first + frames(kExcerptSeconds)});
    if (end - first > span.end - span.first) {
      span = {first, end};
      offset = stretch.offset;
    }
  }
  // An offset that was given is not exact.
  const int block = heard.block_frames();
  const Peak peak = highest(scores(heard.read(span.first / block, (span.end - span.first) / block),
                                   span.first / block, played, offset / block,
                                   played.blocks_in(kOneEchoSeconds)));
  offset = peak.lag * block;
  const Fuller fuller = find_fuller(far, microphone, span, offset);
  if (peak.score < kConfirmedScore || fuller == Fuller::kMicrophone) {
    return false;
  }
  span.end = std::min(span.end, span.first + frames(kTrialSeconds));
  const double given_db = linear_removal_db(far, microphone, span, offset);
  const double swapped_db =
      linear_removal_db(microphone, far, {span.first - offset, span.end - offset}, -offset);
  return fuller == Fuller::kFar ? swapped_db > std::min(given_db, kNoRoomDb)
                                : swapped_db > given_db + kClearlyBetterDb;
}

}  // namespace stereodecorr::programs::cancel
