// Test signals, a way to play them, and simple measures.

#ifndef STEREODECORR_TESTS_CORE_SIGNALS_H_
#define STEREODECORR_TESTS_CORE_SIGNALS_H_

#include <gtest/gtest.h>

#include <complex>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "stereodecorr.h"

namespace stereodecorr::test {

using Signal = std::vector<float>;
using Planes = std::vector<Signal>;
using Complex = std::complex<double>;

inline constexpr int kRate = 48000;
inline constexpr std::size_t kMs = kRate / 1000;

/// Gaussian, at an RMS of 0.1.
Signal white_noise(std::size_t frames, unsigned seed = 1);
/// At a peak of 0.5.
Signal sine(double hz, std::size_t frames, int rate_hz = kRate);
Signal scaled(Signal signal, float gain);
Signal delayed(Signal signal, std::size_t frames);
Signal minus(Signal signal, const Signal& other);

/// Processes frames `from` to `to` in one call.
void play(Decorrelator& decorrelator, Planes& planes, std::size_t from, std::size_t to);
/// Processes everything with a new instance.
Planes processed(Planes planes, const Settings& settings, int rate_hz = kRate,
                 std::uint32_t seed = 0);
/// What the noise stage adds.
Planes added_noise(const Planes& input, Settings settings, int rate_hz = kRate);

std::span<const float> part(const Signal& signal, std::size_t from, std::size_t to);
double level_db(std::span<const float> signal);
double peak(std::span<const float> signal);
bool same_bits(const Planes& a, const Planes& b);

/// By KISS FFT.
std::vector<Complex> transformed(const std::vector<Complex>& values, bool inverse = false);

/// Welch's estimate over Hann windows of 1024 frames.
struct CrossSpectrum {
  CrossSpectrum(const Signal& left, const Signal& right, int rate_hz = kRate);

  /// Bark-weighted square coherence.
  double coherence(double low_hz = 0, double high_hz = 1e9) const;
  /// The left channel's mean power per sample.
  double density_db(double low_hz, double high_hz) const;
  /// What summing the channels loses in the Bark band that loses most.
  double worst_downmix_loss_db() const;

  double bin_hz;
  std::vector<double> left_power;
  std::vector<double> right_power;
  std::vector<Complex> cross;
};

/// For tests that hold for either method, each at its usual settings.
class EachMethod : public ::testing::TestWithParam<Method> {
 protected:
  static Settings settings() {
    return find_preset(GetParam() == Method::kScal ? "paper-p2" : "default").value_or(Settings{});
  }
  static std::size_t delay(int rate_hz = kRate) { return delay_frames(GetParam(), rate_hz); }
};

inline std::string method_name(const ::testing::TestParamInfo<Method>& info) {
  return info.param == Method::kScal ? "Scal" : "Mirrored";
}

// NOLINTBEGIN(bugprone-macro-parentheses): the argument names a class.
#define FOR_EACH_METHOD(Suite)                                                           \
  class Suite : public EachMethod {};                                                    \
  INSTANTIATE_TEST_SUITE_P(, Suite, ::testing::Values(Method::kScal, Method::kMirrored), \
                           method_name)
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace stereodecorr::test

#endif  // STEREODECORR_TESTS_CORE_SIGNALS_H_
