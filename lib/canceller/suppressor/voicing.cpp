#include "canceller/suppressor/voicing.h"

#include <utility>

namespace stereodecorr::echo {

namespace {

constexpr int kSize = FineStructure::kSize;
constexpr int kBins = FineStructure::kBins;
// Pitches from 70 to 500 Hz.
constexpr int kShortestPeriod = 16;
constexpr int kLongestPeriod = 114;
constexpr int kUsualPeriod = 48;
// A period is known to this many parts of a sample.
constexpr int kParts = 8;

}  // namespace

VoicingMeter::VoicingMeter(const Blocks& blocks)
    : fine_(blocks, 1),
      bands_(static_cast<double>(FineStructure::kRateHz) / kSize, kBins, kBins),
      fft_(kSize),
      spectrum_(RealFft::row_floats(kSize)),
      scratch_(kSize),
      bins_(kBins),
      cosine_(kParts * kSize) {
  for (int n = 0; n < kParts * kSize; ++n) {
    cosine_[n] = static_cast<float>(std::cos(2 * std::numbers::pi * n / (kParts * kSize)));
  }
}

void VoicingMeter::reset() {
  fine_.reset();
  period_ = 0;
}

STEREODECORR_WIDE Voicing VoicingMeter::measure(const float* error,
                                                const FineStructure::Frame* played) {
  Voicing voicing{};
  fine_.add(0, error);
  const FineStructure::Frame& frame = fine_.analyse();
  if (played != nullptr) {
    voicing.same_detail = gather_product(frame.detail.data(), played->detail.data());
    voicing.same_change = gather_product(frame.change.data(), played->change.data());
    scale_values(0.5F, kBands, voicing.same_detail.data());
  }
  find_pitch(frame.detail, voicing);

  const auto step = static_cast<int>(std::lround(kParts * period_));
  for (int k = 0; k < kBins; ++k) {
    scratch_[k] = cosine_[k * step % (kParts * kSize)];
  }
  voicing.periodic = gather_product(fine_.power().data(), scratch_.data());
  std::ranges::copy(fine_.power(), bins_.data());
  const Banded power = bands_.gather(bins_);
#pragma omp simd
  for (int b = 0; b < kBands; ++b) {
    voicing.periodic[b] *= 2 / (power[b] + kNoPower);
  }
  return voicing;
}

// Of the logarithms in `spectrum_`.
VoicingMeter::Pitch VoicingMeter::likeliest_pitch() {
  float* const cepstrum = scratch_.data();
  fft_.inverse(spectrum_.re(), cepstrum);
  const float* const top = std::max_element(cepstrum + kShortestPeriod, cepstrum + kLongestPeriod);
  return {static_cast<float>(top - cepstrum) + parabola_top(top[-1], top[0], top[1]), *top};
}

float VoicingMeter::own_period() {
  const FineStructure::Row& power = fine_.power();
  const float floor = tuning::voice::kPitchFloorShare * sum(power.data(), kBins) / kBins + kNoPower;
  float* const logarithms = spectrum_.re();
  for (int k = 0; k < kBins; ++k) {
    logarithms[k] = 1 + power[k] / floor;
  }
  take_logarithm({logarithms, kBins});
  const Pitch pitch = likeliest_pitch();
  return pitch.peak > tuning::voice::kLeastPitchPeak ? pitch.period : 0;
}

Banded VoicingMeter::gather_product(const float* a, const float* b) {
  multiply(a, b, kBins, bins_.data());
  return bands_.gather(bins_);
}

void VoicingMeter::find_pitch(const FineStructure::Row& detail, Voicing& voicing) {
  std::ranges::copy(detail, spectrum_.re());
  const Pitch pitch = likeliest_pitch();
  const float last = std::exchange(period_, pitch.period);
  voicing.strength = 4 * pitch.peak - 1;
  voicing.pitch = std::log2(kUsualPeriod / period_);
  voicing.steadiness = 1 - ramp(std::abs(period_ - last) / period_, 0, 0.15F);
}

}  // namespace stereodecorr::echo
