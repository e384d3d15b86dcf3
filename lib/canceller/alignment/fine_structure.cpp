#include "canceller/alignment/fine_structure.h"

#include "canceller/kernels/vectors.h"
#include "dsp/silence.h"
#include "dsp/windows.h"

namespace stereodecorr::echo {

namespace {

namespace constants = tuning::fine_structure;

// The low-pass spans this many resampled samples, and is known at this many fractions of an input
// sample. Some aliasing does no harm, since both sides get the same.
constexpr int kSpan = 8;
constexpr int kPhases = 16;
constexpr double kCutOff = 0.46;  // Of the new rate.
// A bin is compared with this many to either side.
constexpr int kNeighbours = 4;
// Below 190 Hz there is rumble, and near the top aliasing.
constexpr int kFirstBin = 6;
constexpr int kEndBin = FineStructure::kBins - kNeighbours;

int outputs_in_block(const Blocks& blocks) {
  return static_cast<int>(std::lround(FineStructure::kRateHz * blocks.seconds));
}

}  // namespace

FineStructure::FineStructure(const Blocks& blocks, int channels)
    : blocks_(blocks),
      channels_(channels),
      taps_(whole_vectors(kSpan * blocks.frames / outputs_in_block(blocks))),
      outputs_(outputs_in_block(blocks)),
      low_pass_(kPhases * taps_),
      inputs_(channels, whole_vectors(taps_ + blocks.frames)),
      frames_(channels, kSize),
      window_(kSize),
      scratch_(kSize),
      fft_(kSize),
      spectrum_(RealFft::row_floats(kSize)),
      earlier_changes_(blocks.count(constants::kHeldSeconds)) {
  const auto count = static_cast<int>(outputs_.size());
  for (int n = 0; n < count; ++n) {
    const int place = (n + 1) * blocks.frames * kPhases / count;
    outputs_[n] = {.first = place / kPhases, .count = taps_, .weights = place % kPhases * taps_};
  }
  for (int phase = 0; phase < kPhases; ++phase) {
    for (int j = 0; j < taps_; ++j) {
      const double place = j + 1 - (phase + 0.5) / kPhases;
      const double angle =
          2 * std::numbers::pi * kCutOff * count / blocks.frames * (place - taps_ / 2.0);
      low_pass_[phase * taps_ + j] =
          static_cast<float>(std::sin(angle) / angle * hann_window(place / taps_));
    }
  }
  for (int n = 0; n < kSize; ++n) {
    window_[n] = static_cast<float>(hann_window((n + 0.5) / kSize));
  }
}

void FineStructure::reset() {
  inputs_.clear();
  frames_.clear();
  level_ = 0;
  recent_detail_ = {};
  std::ranges::fill(earlier_changes_, Row{});
}

void FineStructure::add(int channel, const float* block) {
  shift_in(block, blocks_.frames, inputs_[channel], taps_ + blocks_.frames);
  if (is_silent(inputs_[channel], taps_ + blocks_.frames)) {
    scratch_.clear();
  } else {
    sum_windows(inputs_[channel], outputs_, low_pass_.data(), scratch_.data());
  }
  shift_in(scratch_.data(), static_cast<int>(outputs_.size()), frames_[channel], kSize);
}

STEREODECORR_WIDE const FineStructure::Frame& FineStructure::analyse() {
  power_ = {};
  for (int c = 0; c < channels_; ++c) {
    multiply(frames_[c], window_.data(), kSize, scratch_.data());
    fft_.forward(scratch_.data(), spectrum_.re());
    add_scaled(spectrum_.re(), spectrum_.re(), kBins, power_.data());
    add_scaled(spectrum_.im(), spectrum_.im(), kBins, power_.data());
  }
  find_detail();
  find_change();
  return frame_;
}

STEREODECORR_WIDE void FineStructure::find_detail() {
  level_ = larger(sum(&power_[kFirstBin], kEndBin - kFirstBin) / (kEndBin - kFirstBin),
                  (1 - blocks_.pace(constants::kLevelSeconds)) * level_);
  const float floor = constants::kFloorShare * level_ + kTiny;
  float* const logarithms = scratch_.data();
#pragma omp simd
  for (int k = 0; k < kBins; ++k) {
    logarithms[k] = power_[k] + floor;
  }
  take_logarithm({logarithms, kBins});
#pragma omp simd
  for (int k = kFirstBin; k < kEndBin; ++k) {
    const float* const at = logarithms + k;
    const float around = at[-4] + at[-3] + at[-2] + at[-1] + at[0] + at[1] + at[2] + at[3] + at[4];
    frame_.detail[k] = at[0] - around / (2 * kNeighbours + 1);
  }
}

// A note that swells or fades changes in the same way from frame to frame, and would match any
// other of its pitch for as long as both last. So the part that repeats is taken out.
STEREODECORR_WIDE void FineStructure::find_change() {
  follow(frame_.detail.data(), blocks_.pace(constants::kHeldSeconds), kBins, recent_detail_.data());
  Row& change = frame_.change;
#pragma omp simd
  for (int k = 0; k < kBins; ++k) {
    change[k] = frame_.detail[k] - recent_detail_[k];
  }
  Row& earlier = earlier_changes_[oldest_];
  oldest_ = (oldest_ + 1) % static_cast<int>(earlier_changes_.size());
  const float repeated = dot(change.data(), earlier.data(), kBins) /
                         (dot(earlier.data(), earlier.data(), kBins) + 1e-3F);
#pragma omp simd
  for (int k = 0; k < kBins; ++k) {
    const float fresh = change[k] - repeated * earlier[k];
    earlier[k] = change[k];
    change[k] = smaller(larger(fresh, -constants::kLargestChange), constants::kLargestChange);
  }
  const float mean_square = dot(change.data(), change.data(), kBins) / (kEndBin - kFirstBin);
  scale_values(1 / std::sqrt(mean_square + constants::kFaintChange), kBins, change.data());
}

}  // namespace stereodecorr::echo
