#include "canceller/filter/gain_match.h"

#include "canceller/kernels/vectors.h"

namespace stereodecorr::echo {

STEREODECORR_WIDE GainMatch::Verdict GainMatch::update(SpectrumIn estimate, SpectrumIn error,
                                                       RowIn error_power) {
  assert(blocks_.fits(estimate) && blocks_.fits(error) && blocks_.fits(error_power));
  namespace constants = tuning::gain;
  const int row = blocks_.row;
  float product = 0;
  float error_energy = kTiny;
  float estimate_energy = kTiny;
  // Half whitened: a few loud harmonics should not decide, but neither should bins of noise.
#pragma omp simd reduction(+ : product, error_energy, estimate_energy)
  for (int k = blocks_.bin(tuning::kLowestEvidenceHz); k < row; ++k) {
    const float weight = 1 / std::sqrt(error_power[k] + kTiny);
    product += weight * (error.re()[k] * estimate.re()[k] + error.im()[k] * estimate.im()[k]);
    error_energy += weight * error.power(k);
    estimate_energy += weight * estimate.power(k);
  }
  const float fault = std::clamp(product / estimate_energy, -1.0F, constants::kMostGain - 1);
  const auto explained_share = [fault](float both, float of_estimate, float of_error) {
    return fault * (2 * both - fault * of_estimate) / of_error;
  };
  // It must hold without the weights too, or the quiet bins beside a voice would decide.
  const float energy = dot(estimate, estimate);
  const float whole_error = dot(error, error) + kTiny;
  const float whole_share = smaller(1, explained_share(dot(error, estimate), energy, whole_error));
  const float explained =
      smaller(whole_share, explained_share(product, estimate_energy, error_energy));
  Verdict verdict;
  verdict.confidence = ramp(explained, constants::kChance, constants::kCertain);
  verdict.gain = 1 + verdict.confidence * fault;

  usual_energy_ += blocks_.pace(constants::kUsualSeconds) * (energy - usual_energy_);
  // In a pause the estimate is a faint tail, which a noise gate may have removed.
  const float loudness = fault > 0 ? 1 : smaller(1, 2 * energy / (usual_energy_ + kTiny));
  trend_ += loudness * blocks_.pace(constants::kLastingSeconds) *
            (std::copysign(verdict.confidence, fault) - trend_);
  constexpr float kOneTimeConstant = 1 - 1 / std::numbers::e_v<float>;
  verdict.lasting =
      loudness == 1 && std::abs(trend_) > kOneTimeConstant && trend_ * (verdict.gain - 1) > 0;
  if (verdict.lasting) {
    trend_ /= 2;
  }

  const float fitted_error = whole_error * (1 - verdict.confidence * whole_share) + kTiny;
  sure_energy_ = larger(verdict.confidence * fitted_error,
                        (1 - blocks_.pace(constants::kSureSeconds)) * sure_energy_);
  verdict.confidence = smaller(1, sure_energy_ / fitted_error);
  return verdict;
}

}  // namespace stereodecorr::echo
