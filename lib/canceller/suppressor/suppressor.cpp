#include "canceller/suppressor/suppressor.h"

#include <cmath>

namespace stereodecorr::echo {

namespace {

namespace constants = tuning::suppressor;

// The natural logarithm of the amplitude that a share stands for.
Banded log_amplitudes(Banded shares) {
  for (float& share : shares) {
    share = larger(share, kTiny);
  }
  take_logarithm(shares);
  scale_values(1 / Shares::kCompression, kBands, shares.data());
  return shares;
}

// Sets each share further apart from its neighbours'.
Banded sharpened(const Banded& shares) {
  Banded sharp = shares;
  for (int b = 1; b + 1 < kBands; ++b) {
    const float around = (shares[b - 1] + shares[b + 1]) / 2;
    sharp[b] = smaller(larger(shares[b] + constants::kSharpening * (shares[b] - around), 0), 1);
  }
  return sharp;
}

// Takes for echo each band that has less than `most` times the power of a cause.
void take_for_echo(const Banded& heard, const Banded& cause, float most, Shares& shares) {
  for (int b = 0; b < kBands; ++b) {
    shares.near[b] = heard[b] < most * cause[b] ? 0 : shares.near[b];
  }
  shares.speech = speech_level(shares.near) > 0.5F ? shares.speech : 0;
}

// A far end's faint hiss may start at any time, and then at the same moment as a word.
bool has_just_started(const RecentPlayback& played) {
  float lately = 0;
  float before = 0;
  for (int span = 0; span < RecentPlayback::kSpans; ++span) {
    float& level = span < constants::kLateOnsetSpans ? lately : before;
    level = larger(level, speech_level(played.spans[span]));
  }
  return played.loudest > tuning::caution::kSoftestPower && lately > constants::kOnsetRise * before;
}

}  // namespace

Suppressor::Suppressor(Workspace& workspace, int index)
    : blocks_(workspace.blocks),
      bands_(blocks_),
      meter_(workspace, bands_),
      voicing_(blocks_),
      features_(blocks_),
      noise_bins_(blocks_.row),
      log_gains_(blocks_.row),
      comfort_(blocks_.row),
      spectral_gain_(workspace),
      comfort_noise_(workspace, index) {}

void Suppressor::reset() {
  meter_.reset();
  voicing_.reset();
  features_.reset();
  network_.reset();
  noise_ = {};
  has_heard_room_ = false;
  speech_ = period_ = held_level_ = 0;
  onset_blocks_ = late_onset_blocks_ = machine_blocks_ = 0;
  noise_bins_.clear();
  spectral_gain_.reset();
  comfort_noise_.reset();
}

float Suppressor::noise_gain(Suppression suppression) {
  return std::pow(constants::kLeastNoiseGain, suppression.noise);
}

void Suppressor::process(const Block& block, Suppression suppression, float* change) {
  const bool playing = block.signs.playing;
  const BandPowers powers = meter_.measure(block.error, block.estimate, block.prediction);
  const Voicing voicing = voicing_.measure(block.error, playing ? &block.played->fine : nullptr);
  Shares shares = network_.step(features_.update(powers, voicing, *block.played, block.signs));
  shares.near = sharpened(shares.near);
  shares.voice = sharpened(shares.voice);
  if (!playing) {
    shares.near.fill(1);
  }
  if (is_onset(powers, block)) {
    shares.near = {};
    shares.speech = 0;
  }
  if (is_machine(shares.speech)) {
    shares.voice = {};
    shares.speech = 0;
  }
  if (playing && block.signs.second_echo) {
    take_for_echo(powers.error, model().prediction(), constants::kOverModel, shares);
  }
  const bool cautious = suppression.expected;
  // A stream that begins under caution, on loud playback, has never shown the room's noise without
  // a steady echo.
  has_heard_room_ =
      has_heard_room_ || (block.signs.whole &&
                          (!cautious || block.played->loudest < tuning::caution::kSoftBackground));
  if (block.signs.whole && has_heard_room_) {
    follow_noise(shares, cautious || block.signs.recovering);
  }

  if (cautious) {
    take_for_echo(powers.error, block.played->total, constants::kLoudestEcho, shares);
    suppression.echo = 1;
  } else if (!playing) {
    suppression.echo = 0;
  } else if (block.signs.recovering) {
    suppression.echo *= constants::kRecoveringFactor;
  } else if (block.signs.converging) {
    suppression.echo *= constants::kConvergingFactor;
  }
  speech_ = block.signs.whole ? shares.speech : 0;
  period_ = speech_ > tuning::voice::kHoldProbability ? voicing_.own_period() : 0;
  const bool active = suppression.echo > 0 || suppression.noise > 0;
  if (active) {
    find_gains(shares, powers, suppression);
  }
  spectral_gain_.apply(meter_.error_frame(), active ? log_gains_ : RowIn(), change);
  comfort_noise_.add(suppression.echo > 0 ? comfort_ : RowIn(), change);
}

// A sound that starts out of a pause together with its estimate is echo. The filter knows a tone's
// start least, and the network needs a few blocks to tell it from a knock.
bool Suppressor::is_onset(const BandPowers& powers, const Block& block) {
  const float estimate = speech_level(powers.estimate);
  const float error = speech_level(powers.error);
  onset_blocks_ = estimate > constants::kOnsetRise * held_level_
                      ? blocks_.count(constants::kOnsetSeconds)
                      : std::max(0, onset_blocks_ - 1);
  const bool late = block.signs.playing && onset_blocks_ == 0 &&
                    error > constants::kOnsetRise * held_level_ && has_just_started(*block.played);
  late_onset_blocks_ =
      late ? blocks_.count(constants::kLateOnsetSeconds) : std::max(0, late_onset_blocks_ - 1);
  held_level_ =
      larger(estimate + error, (1 - blocks_.pace(constants::kPauseSeconds)) * held_level_);
  return late_onset_blocks_ > 0 || (onset_blocks_ > 0 && estimate > constants::kOnsetShare * error);
}

// The network does not know every buzz. But no voice keeps its spectrum for seconds.
bool Suppressor::is_machine(float speech) {
  Banded fresh;
  for (int b = 0; b < kBands; ++b) {
    fresh[b] =
        larger(0, features_.recent()[b] - constants::kOverLasting * features_.lasting_least()[b]);
  }
  const int needed = blocks_.count(constants::kMachineSeconds);
  const int step = speech > tuning::voice::kHoldProbability ? 1 : 0;
  const bool unchanged =
      features_.knows_lasting() &&
      sum(fresh.data(), kBands) < constants::kNewShare * sum(features_.recent().data(), kBands);
  machine_blocks_ = unchanged ? std::min(machine_blocks_ + step, needed) : 0;
  return machine_blocks_ == needed;
}

// Before a verdict, and after a change of the path, a steady echo would pass for noise. So the
// noise can hardly rise then.
void Suppressor::follow_noise(const Shares& shares, bool cautious) {
  const Banded& least = cautious ? features_.lasting_least() : features_.least();
  const Banded steady = log_amplitudes(shares.steady);
  const float pace = blocks_.pace(constants::kNoiseSeconds);
  for (int b = 0; b < kBands; ++b) {
    const float most = Shares::kMostOverLeast * least[b];
    noise_[b] = smaller(most, noise_[b] + pace * (most * std::exp(2 * steady[b]) - noise_[b]));
  }
  bands_.spread(noise_, noise_bins_);
}

void Suppressor::find_gains(const Shares& shares, const BandPowers& powers,
                            Suppression suppression) {
  const Banded near = log_amplitudes(shares.near);
  const Banded voice = log_amplitudes(shares.voice);
  const float least_voice = std::log(constants::kLeastNoiseGain);
  const float least = std::log(constants::kLeastGain);
  // Behind a noise gate, the sound falls faster than the noise can be known to.
  const float comfort_share =
      square(noise_gain(suppression)) *
      smaller(constants::kComfortShare,
              sum(powers.error.data(), kBands) / (sum(noise_.data(), kBands) + kTiny * kTiny));
  // Where there is echo and no voice, a later gain is taken back beforehand.
  const float gain = larger(1, suppression.later_gain);
  const float taken_back =
      suppression.echo > 0
          ? std::log(gain) * (1 - ramp(shares.speech, 0, tuning::voice::kHoldProbability))
          : 0;
  const float kept_share = constants::kKeptNoiseShare / square(gain);
  Banded down_to_noise;
  for (int b = 0; b < kBands; ++b) {
    down_to_noise[b] =
        std::sqrt(kept_share * noise_[b] / (powers.error[b] + square(kTiny))) + kTiny;
  }
  take_logarithm(down_to_noise);
  Banded compressed;
  Banded comfort;
  for (int b = 0; b < kBands; ++b) {
    const float exponent =
        2 * suppression.echo *
        std::lerp(constants::kEchoExponent, constants::kVoiceExponent, shares.near[b]);
    const float log_gain = larger(exponent * near[b] - taken_back * (1 - shares.near[b]),
                                  smaller(0, down_to_noise[b]));
    const float log_noise_gain = larger(constants::kNoiseExponent * voice[b], least_voice);
    compressed[b] = std::exp(Shares::kCompression *
                             larger(least, log_gain + suppression.noise * log_noise_gain));
    comfort[b] = comfort_share * noise_[b] * (1 - std::exp(2 * log_gain));
  }
  // Between two bands the gain runs straight in the measure that the network was trained on.
  bands_.spread(compressed, log_gains_);
  take_logarithm(log_gains_);
  scale_values(1 / Shares::kCompression, blocks_.row, log_gains_.data());
  bands_.spread(comfort, comfort_);
}

}  // namespace stereodecorr::echo
