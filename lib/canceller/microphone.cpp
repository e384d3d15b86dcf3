#include "canceller/microphone.h"

#include <utility>

#include "canceller/kernels/vectors.h"

namespace stereodecorr::echo {

Microphone::Microphone(Workspace& workspace, int index, int loudspeakers, int partitions)
    : workspace_(&workspace),
      offset_(workspace.blocks),
      hum_(workspace.blocks),
      filter_(workspace, loudspeakers, partitions),
      process_noise_(workspace.blocks, filter_),
      gain_match_(workspace.blocks),
      readiness_(workspace, filter_),
      subtractor_(workspace.blocks),
      suppressor_(workspace, index),
      stored_(workspace, loudspeakers, partitions),
      convergence_(workspace.blocks),
      heard_(workspace.blocks.frames, 1),
      emphasised_(workspace.blocks.frames),
      estimate_(workspace.blocks.frames),
      output_(workspace.blocks.frames),
      prediction_(workspace.blocks),
      heard_spectrum_(workspace.blocks.row),
      estimate_spectrum_(workspace.blocks.row),
      error_(workspace) {}

void Microphone::reset() {
  offset_.reset();
  hum_.reset();
  hum_cut_ = 0;
  heard_.clear();
  filter_.set_lead(0);
  forget_paths();
  readiness_.reset();
  subtractor_.reset();
  suppressor_.reset();
  stored_.reset();
  convergence_.reset();
}

// And all that was measured against them.
void Microphone::forget_paths() {
  filter_.reset();
  readiness_.forget_paths();
  process_noise_.reset();
  gain_match_.reset();
  error_.reset();
  heard_energy_ = error_energy_ = 0;
  least_error_share_ = 1;
  last_gain_ = 1;
}

void Microphone::realign(Paths paths, int partitions_moved, int lead) {
  if (paths == Paths::kStored && stored_.complete()) {
    forget_paths();
    filter_.copy(stored_.filter());
    filter_.set_lead(lead);
    convergence_.realign(Convergence::kConverged);
    return;
  }
  if (partitions_moved != 0) {
    filter_.set_lead(0);
    filter_.shift(partitions_moved);
  }
  filter_.set_lead(lead);
  if (paths == Paths::kNone) {
    forget_paths();
    readiness_.reset();
    subtractor_.reset();
  } else {
    readiness_.forget_paths();
    process_noise_.realign();
  }
  if (paths != Paths::kStored) {
    process_noise_.presume_echo();
  }
  // A copy of the filter in use lies as that did before the move.
  if (!stored_.complete() || (paths == Paths::kOwn && !convergence_.recovering())) {
    stored_.reset();
  }
  stored_.begin_trial();
  convergence_.realign(stored_.complete() ? Convergence::kPathChanged : Convergence::kConverging);
}

void Microphone::conclude(bool echo_found, bool talk, bool changed) {
  convergence_.conclude(talk, changed);
  if (!echo_found && convergence_.state() != Convergence::kIdle) {
    convergence_.stop();
  }
}

void Microphone::note_second_echo(const RecentPlayback& played, double seconds) {
  if (!convergence_.second_echo()) {
    suppressor_.model().add_arrival(played, seconds);
  }
  convergence_.note_second_echo();
}

// The error's energy is by Parseval's theorem.
Trial::Block Microphone::block() const {
  return {emphasised_.data(), heard_spectrum_,
          2 * block_error_energy_ / static_cast<float>(workspace_->blocks.size)};
}

STEREODECORR_WIDE void Microphone::process(const FarFrames& far, const RecentPlayback& played,
                                           const Situation& situation, const float* samples,
                                           Suppression suppression, float* change,
                                           Findings& findings) {
  const int frames = workspace_->blocks.frames;
  take_samples(samples);
  const bool playing = situation.echo_found && far.power() > 0 && estimate_echo(far);
  if (whole_) {
    workspace_->transform_block(emphasised_.data(), heard_spectrum_);
    block_error_energy_ = block_heard_energy_ = dot(heard_spectrum_, heard_spectrum_);
  }

  learned_ = playing && whole_;
  GainMatch::Verdict verdict;
  if (!playing) {
    estimate_.clear();
    subtractor_.pause();
  } else if (whole_) {
    verdict = match_gain();
    learn(far, verdict, findings);
  }
  if (playing) {
    subtractor_.restore(lost_ ? nullptr : heard_.data(), fits(), estimate_.data());
    if (whole_ && subtractor_.clips(verdict.gain)) {
      verdict.confidence = 1;
    }
    // One loudspeaker hides no direction in which the room could change unseen.
    if (situation.talking && far.loudspeakers() > 1) {
      readiness_.update(filter_, prediction_, far.bins(), suppressor_.noise(), working());
      if (whole_ && suppressor_.speech() < tuning::voice::kHoldProbability) {
        readiness_.note_error(prediction_, error_.power());
      }
    }
  }

#pragma omp simd
  for (int n = 0; n < frames; ++n) {
    const float estimate = is_sound(samples[n]) ? estimate_[n] : 0;
    output_[n] = heard_[n] - estimate;
    change[n] = -estimate;
  }
  suppress(played, situation, playing, verdict, suppression, change);
  if (whole_) {
    offset_.add(offset_.value() + sum(output_.data(), frames) / static_cast<float>(frames));
    hum_.learn(output_.data(), far.innovation());
  } else if (muted_) {
    std::fill_n(change, frames, 0.0F);  // A muted microphone stays silent.
  }
  hum_.advance();
}

STEREODECORR_WIDE void Microphone::suppress(const RecentPlayback& played,
                                            const Situation& situation, bool playing,
                                            const GainMatch::Verdict& verdict,
                                            Suppression suppression, float* change) {
  // An echo may outlast the filter's tail.
  const bool sounding = playing || (situation.echo_found && speech_level(played.total) > 0);
  const EchoSigns signs = {.playing = sounding,
                           .talking = situation.talking,
                           .whole = whole_,
                           .working = playing && working(),
                           .starting = playing && process_noise_.presumes(),
                           .converging = convergence_.state() == Convergence::kConverging,
                           .recovering = playing && convergence_.recovering(),
                           .second_echo = convergence_.second_echo(),
                           .correlation = playing ? process_noise_.correlation() : 0,
                           .confidence = verdict.confidence,
                           .gain = verdict.gain};
  suppression.expected = suppression.expected && situation.cautious;
  suppression.echo = convergence_.state() == Convergence::kEchoAbsent ? 0 : suppression.echo;
  suppressor_.process(
      {output_.data(), estimate_.data(), playing ? &prediction_ : nullptr, &played, signs},
      suppression, change);

  // The hum has gone round the suppressor, but is noise too.
  const float from = std::exchange(hum_cut_, Suppressor::noise_gain(suppression) - 1);
  const float step = (hum_cut_ - from) / static_cast<float>(workspace_->blocks.frames);
  const float* const hum = hum_.samples();
#pragma omp simd
  for (int n = 0; n < workspace_->blocks.frames; ++n) {
    change[n] += (from + step * static_cast<float>(n)) * hum[n];
  }
}

// A block of digital silence is a muted microphone, which says nothing about the room either.
STEREODECORR_WIDE void Microphone::take_samples(const float* samples) {
  const Blocks& blocks = workspace_->blocks;
  const float offset = offset_.value();
  const float* const hum = hum_.samples();
  float* const heard = heard_.data();
  heard[-1] = heard[blocks.frames - 1];
  int lost = 0;
  int silent = 0;
#pragma omp simd reduction(+ : lost, silent)
  for (int n = 0; n < blocks.frames; ++n) {
    const bool sound = is_sound(samples[n]);
    heard[n] = sound ? analysable(samples[n]) - offset - hum[n] : 0;
    lost += sound ? 0 : 1;
    silent += samples[n] == 0 ? 1 : 0;
  }
  muted_ = lost + silent == blocks.frames;
  if (muted_) {
    heard_.clear();
  }
  lost_ = lost > 0;
  whole_ = !lost_ && !muted_;
  emphasise(heard, blocks.frames, blocks.emphasis, emphasised_.data());
}

KalmanFilter::Effort Microphone::effort() const {
  if (process_noise_.presumes() || process_noise_.sees_echo()) {
    return KalmanFilter::Effort::kUnsure;
  }
  return convergence_.settled() && readiness_.done() ? KalmanFilter::Effort::kRoomKnown
                                                     : KalmanFilter::Effort::kLearning;
}

// No input is known to make the filter overflow. If one did, it would start again, not stay deaf.
bool Microphone::estimate_echo(const FarFrames& far) {
  const Blocks& blocks = workspace_->blocks;
  filter_.predict(far, effort(), prediction_);
  std::copy_n(workspace_->last_block(prediction_.echo), blocks.frames, estimate_.data());
  constexpr float kAbsurd = 1e15F;
  if (dot(estimate_.data(), estimate_.data(), blocks.frames) +
          sum(prediction_.expected.data(), blocks.bins) <
      kAbsurd) {
    return true;
  }
  forget_paths();
  return false;
}

// Leaves the estimate, and the error, at the gain that fits this block.
GainMatch::Verdict Microphone::match_gain() {
  const Blocks& blocks = workspace_->blocks;
  workspace_->transform_block(estimate_.data(), estimate_spectrum_);
  error_.find(heard_spectrum_, estimate_spectrum_);
  const GainMatch::Verdict verdict =
      gain_match_.update(estimate_spectrum_, error_.spectrum(), error_.power());
  if (verdict.gain != 1) {
    scale_values(verdict.gain, 2 * blocks.row, estimate_spectrum_.re());
    error_.find(heard_spectrum_, estimate_spectrum_);
  }
  block_error_energy_ = dot(error_.spectrum(), error_.spectrum());
  apply_gain(last_gain_, verdict.gain, blocks.frames, estimate_.data());
  last_gain_ = verdict.lasting ? 1 : verdict.gain;
  return verdict;
}

void Microphone::learn(const FarFrames& far, const GainMatch::Verdict& verdict,
                       Findings& findings) {
  const Blocks& blocks = workspace_->blocks;
  error_.remember();
  process_noise_.update(far, prediction_, error_);
  if (!process_noise_.presumes()) {  // The first estimates are too rough to show a shift.
    findings.shift.add(blocks, estimate_spectrum_, error_.spectrum(), error_.peak_power(),
                       prediction_.expected);
    findings.shift.doubted = findings.shift.doubted || process_noise_.sees_echo();
  }
  const bool faded = verdict.lasting && square(verdict.gain) * tuning::state::kSurprise < 1;
  watch_path(far, faded || process_noise_.surprise() > tuning::state::kSurprise, findings);

  // The room ages only while its echo can be heard, so that a long pause costs nothing.
  const float echo_share = 1 - smaller(1, error_energy_ / (heard_energy_ + kTiny));
  filter_.correct(far, prediction_, error_.spectrum(), error_.recent_power(),
                  process_noise_.variance(), blocks.seconds * echo_share);
  if (verdict.lasting) {
    // The uncertainty of a room once known goes with the volume. That of a new one has its own
    // evidence.
    const bool known = stored_.complete() && (verdict.gain < 1 || !convergence_.recovering());
    const float variance_gain = known ? square(verdict.gain) : 1;
    filter_.scale(verdict.gain, variance_gain);
    readiness_.forget_paths();
    if (known) {
      process_noise_.scale(variance_gain);
    }
  }
}

void Microphone::watch_path(const FarFrames& far, bool surprised, Findings& findings) {
  namespace constants = tuning::state;
  const Blocks& blocks = workspace_->blocks;
  const float pace = blocks.pace(constants::kWorkSeconds);
  heard_energy_ += pace * (block_heard_energy_ - heard_energy_);
  error_energy_ += pace * (block_error_energy_ - error_energy_);
  least_error_share_ =
      smaller((error_energy_ + kTiny) / (heard_energy_ + kTiny),
              least_error_share_ * (1 + blocks.pace(constants::kShareRiseSeconds)));

  const bool good = !convergence_.recovering() && !surprised && last_gain_ == 1 &&
                    block_error_energy_ < constants::kGoodShare * block_heard_energy_ &&
                    error_energy_ < constants::kGoodShare * heard_energy_;
  if (good) {
    stored_.store(filter_);
    findings.stored = true;
  }
  if (convergence_.observe({.played_power = far.power(),
                            .heard_energy = block_heard_energy_,
                            .usual_energy = heard_energy_,
                            .helping = error_energy_ < constants::kHelpingShare * heard_energy_,
                            .working = working(),
                            .stored = good && stored_.complete(),
                            .misses_echo = process_noise_.sees_echo(),
                            .surprised = surprised})) {
    stored_.begin_trial();
    findings.changed = true;
  }
  if (convergence_.recovering()) {
    const std::optional<double> shift = stored_.listen(far, block());
    findings.recall = findings.recall ? findings.recall : shift;
  }
}

}  // namespace stereodecorr::echo
