#include "canceller/filter/subtractor.h"

#include "canceller/kernels/vectors.h"

namespace stereodecorr::echo {

namespace {

constexpr float kStopped = 0.2F;

}  // namespace

void apply_gain(float from, float to, int frames, float* block) {
  if (from == 1 && to == 1) {
    return;
  }
  const float step = 8 / static_cast<float>(frames);
#pragma omp simd
  for (int n = 0; n < frames; ++n) {
    block[n] *= to + (from - to) * larger(0, 1 - step * static_cast<float>(n));
  }
}

STEREODECORR_WIDE void Subtractor::restore(const float* heard, bool trusted, float* estimate) {
  // Two samples at a time halve the chain of steps that wait for each other.
  const float emphasis = blocks_.emphasis;
  float sample = last_sample_;
  int n = 0;
  for (; n + 1 < blocks_.frames; n += 2) {
    const float pair = estimate[n + 1] + emphasis * estimate[n];
    estimate[n] += emphasis * sample;
    estimate[n + 1] = sample = pair + square(emphasis) * sample;
  }
  if (n < blocks_.frames) {
    estimate[n] = sample = estimate[n] + emphasis * sample;
  }
  last_sample_ = sample;
  peak_ = peak(estimate, blocks_.frames);
  if (heard == nullptr) {
    apply_gain(last_gain_, last_gain_, blocks_.frames, estimate);
    return;
  }
  ceiling_ = larger(peak(heard, blocks_.frames),
                    (1 - blocks_.pace(tuning::gain::kCeilingSeconds)) * ceiling_);
  const float gain = safe_gain(heard, trusted, estimate);
  // When the echo stops dead, even a glide would be louder than the microphone.
  apply_gain(gain < kStopped ? gain : last_gain_, gain, blocks_.frames, estimate);
  last_gain_ = gain;
}

float Subtractor::safe_gain(const float* heard, bool trusted, const float* estimate) {
  namespace constants = tuning::gain;
  const float heard_energy = dot(heard, heard, blocks_.frames);
  const float product = dot(heard, estimate, blocks_.frames);
  const float estimate_energy = dot(estimate, estimate, blocks_.frames);
  const float output_energy = heard_energy - 2 * product + estimate_energy;
  const float pace = blocks_.pace(constants::kLouderSeconds);
  heard_energy_ += pace * (heard_energy - heard_energy_);
  output_energy_ += pace * (output_energy - output_energy_);
  const bool louder =
      output_energy >
          (trusted ? constants::kLouderInBlock : constants::kLouderUnfit) * heard_energy ||
      (output_energy > heard_energy && output_energy_ > constants::kLouderOverTime * heard_energy_);
  return louder ? std::clamp(product / (estimate_energy + kTiny), 0.0F, 1.0F) : 1;
}

}  // namespace stereodecorr::echo
