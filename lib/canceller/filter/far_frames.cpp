#include "canceller/filter/far_frames.h"

#include "canceller/kernels/vectors.h"
#include "dsp/silence.h"

namespace stereodecorr::echo {

namespace {

// Bounds the work of a block. The frames at the strongest arrival go first.
constexpr int kMostRereads = 8;
constexpr double kSoundPower = 1e-9;
// A burst beyond speech at full scale must not make ordinary speech seem like background.
constexpr double kFullScaleTalk = 0.05;

}  // namespace

FarFrames::FarFrames(Workspace& workspace, int loudspeakers, int depth, int most_leading, int spare)
    : workspace_(&workspace),
      loudspeakers_(loudspeakers),
      depth_(depth),
      most_leading_(most_leading),
      main_{.size = depth},
      frames_(depth + spare),
      spectra_(depth + spare, loudspeakers, workspace.blocks.row),
      offsets_(loudspeakers, Offset(workspace.blocks)),
      samples_(workspace.blocks.size, 1),
      repeats_(3, workspace.blocks.row),
      relation_(4, workspace.blocks.row),
      innovation_(workspace.blocks.row),
      bins_(workspace.blocks.row) {}

void FarFrames::reset() {
  std::ranges::fill(frames_, Frame{});
  repeats_.clear();
  relation_.clear();
  power_ = loudest_ = 0;
  lead_ = 0;
  main_ = {.size = depth_};
  leading_ = {};
  spectra_.clear();
  for (Offset& offset : offsets_) {
    offset.reset();
  }
}

void FarFrames::advance(Playback& playback, double end, double step) {
  const auto add = [&](Ring& ring, int age) {
    ring.newest = wrapped(ring.newest - 1, ring.size);
    frames_[slot(age)] = {.end = end - age * step * workspace_->blocks.frames, .step = step};
    read(playback, slot(age), age == 0);
  };
  add(main_, 0);
  if (lead_ > 0) {
    add(leading_, -lead_);
  }
  catch_up(playback);
  discount_repeats();
  if (loudspeakers_ > 1) {
    discount_differences();
  }
  follow_loudest();
}

void FarFrames::jump(Playback& playback, double end, double step, int lead) {
  assert(lead == 0 || (lead > 0 && most_leading_ > 0));
  lead_ = lead;
  const int leading = std::min(lead, most_leading_);
  main_ = {.size = std::min(depth_, spectra_.groups() - leading)};
  leading_ = {.first = main_.size, .size = leading};
  spectra_.clear();
  for (int turn = 0; turn < main_.size + leading_.size; ++turn) {
    const int age = age_in_turn(turn);
    frames_[slot(age)] = {.end = end - age * step * workspace_->blocks.frames,
                          .step = step,
                          .known_until = INT64_MIN};
  }
  catch_up(playback);
}

// The process noise is tested in the lower bins, so those always count.
void FarFrames::set_bins(int bins) {
  bins_ = whole_vectors(std::max(bins, workspace_->blocks.bin(tuning::process_noise::kTopHz) + 1));
}

void FarFrames::catch_up(Playback& playback) {
  const auto begun = static_cast<double>(playback.end() + workspace_->blocks.size);
  int reads = 0;
  power_ = 0;
  for (int turn = 0; turn < main_.size + leading_.size; ++turn) {
    const int at = slot(age_in_turn(turn));
    const Frame& frame = frames_[at];
    if (reads < kMostRereads && frame.known_until < playback.end() && frame.end < begun) {
      read(playback, at, false);
      ++reads;
    }
    power_ = std::max(power_, frame.power);
  }
}

// The coherence with the latest frame that hardly overlaps.
STEREODECORR_WIDE void FarFrames::discount_repeats() {
  const int row = workspace_->blocks.row;
  const float kept = 1 - workspace_->blocks.pace(tuning::filter::kToneSeconds);
  float* const re = repeats_[0];
  float* const im = repeats_[1];
  float* const power = repeats_[2];
  for (int c = 0; c < loudspeakers_; ++c) {
    const SpectrumIn now = spectra(0)[c];
    const SpectrumIn before = spectra(2)[c];
    const float keep = c == 0 ? kept : 1;
    add_correlation(now, before, keep, 2, row, {re, row});
#pragma omp simd
    for (int k = 0; k < row; ++k) {
      power[k] = keep * power[k] + now.power(k) + before.power(k);
    }
  }
  float* const innovation = innovation_.data();
#pragma omp simd
  for (int k = 0; k < row; ++k) {
    innovation[k] = 1 - tuning::filter::kToneDiscount * (square(re[k]) + square(im[k])) /
                            square(power[k] + kTiny);
  }
}

// A far room shows in any two channels, so the first two stand for all.
STEREODECORR_WIDE void FarFrames::discount_differences() {
  namespace constants = tuning::filter;
  const int row = workspace_->blocks.row;
  const float kept = 1 - workspace_->blocks.pace(constants::kDifferenceSeconds);
  const SpectrumIn left = spectra(0)[0];
  const SpectrumIn right = spectra(0)[1];
  float* const re = relation_[0];
  const float* const im = relation_[1];
  float* const left_power = relation_[2];
  float* const right_power = relation_[3];
  float* const innovation = innovation_.data();
  add_correlation(left, right, kept, 1, row, {re, row});
#pragma omp simd
  for (int k = 0; k < row; ++k) {
    left_power[k] = kept * left_power[k] + left.power(k);
    right_power[k] = kept * right_power[k] + right.power(k);
    const float both = left_power[k] * right_power[k];
    const float difference = (both - square(re[k]) - square(im[k])) / (both + kTiny * kTiny);
    innovation[k] *=
        1 - constants::kDifferenceDiscount * smaller(1, difference / constants::kFullDifference);
  }
}

void FarFrames::follow_loudest() {
  namespace constants = tuning::alignment;
  const Blocks& blocks = workspace_->blocks;
  const double now = power();
  loudest_ = std::max(std::min(now, kFullScaleTalk),
                      loudest_ * (1 - blocks.seconds / constants::kLoudestSeconds));
}

bool FarFrames::sounding() const { return power() > kSoundPower; }

STEREODECORR_WIDE void FarFrames::read(Playback& playback, int slot, bool is_new) {
  const Blocks& blocks = workspace_->blocks;
  const int size = blocks.size;
  Frame& frame = frames_[slot];
  const bool whole = frame.end + kInterpolationTaps < static_cast<double>(playback.end());
  frame.known_until = whole ? INT64_MAX : playback.end();
  frame.power = 0;

  float* const samples = samples_.data();
  float* const emphasised = workspace_->frame.data();
  for (int c = 0; c < loudspeakers_; ++c) {
    const SpectrumOut spectrum = spectra_[slot][c];
    playback.resample(c, frame.end - size * frame.step, frame.step, samples);
    if (is_silent(samples, size)) {
      spectrum.clear();
      continue;
    }
    samples[-1] = samples[0];  // It stands a block before any sample that is used.

    const float offset = offsets_[c].value();
    const float emphasis = blocks.emphasis;
    float sum = 0;
    float energy = 0;
#pragma omp simd reduction(+ : sum, energy)
    for (int n = 0; n < size; ++n) {
      const float sample = samples[n] - offset;
      emphasised[n] = sample - emphasis * (samples[n - 1] - offset);
      sum += samples[n];
      energy += square(sample);
    }
    workspace_->forward(spectrum);
    frame.power += energy / static_cast<float>(size);
    if (is_new) {
      offsets_[c].add(sum / static_cast<float>(size));
    }
  }
}

}  // namespace stereodecorr::echo
