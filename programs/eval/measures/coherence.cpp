#include "measures/coherence.h"

#include <algorithm>
#include <cmath>

namespace stereodecorr::programs::eval {
namespace {

constexpr double kMaxSnrDb = 60;
constexpr double kLowestHz = 62.5;
constexpr double kHighestHz = 20200;
constexpr double kPointsPerOctave = 6;

double point_hz(double point) { return kLowestHz * std::exp2(point / kPointsPerOctave); }

// The mean over the bins around a point, each in proportion to its overlap. The span is at least a
// bin wide, which interpolates where points lie closer than bins.
double coherence_around(const PairSpectrum& spectrum, double point) {
  // On this scale bin k reaches from k to k + 1.
  const double centre = point_hz(point) / spectrum.bin_hz + 0.5;
  const double radius = std::max((point_hz(point + 0.5) - point_hz(point)) / spectrum.bin_hz, 0.5);
  const double lower = centre - radius;
  const double upper = std::min(centre + radius, static_cast<double>(spectrum.bins.size()));
  WeightedMean coherence;
  for (int k = static_cast<int>(lower); k < upper; ++k) {
    coherence.add(square_coherence(spectrum.bins[k]),
                  std::min(upper, k + 1.0) - std::max<double>(lower, k));
  }
  return coherence.value();
}

}  // namespace

double square_coherence(const PairPower& bin) {
  const double powers = bin.left * bin.right;
  return powers > 0 ? std::min(std::norm(bin.cross) / powers, 1.0) : 0;
}

double equivalent_snr_db(double square_coherence) {
  return std::clamp(power_ratio_db(square_coherence, 1 - square_coherence), -kMaxSnrDb, kMaxSnrDb);
}

double bark_coherence(const PairSpectrum& spectrum) {
  WeightedMean coherence;
  for (std::size_t k = 0; k < spectrum.bins.size(); ++k) {
    const double hz = spectrum.hz(k);
    const double slope = bark(hz + 0.5) - bark(hz - 0.5);
    coherence.add(square_coherence(spectrum.bins[k]), slope);
  }
  return coherence.value();
}

void CoherenceByFrequency::add(const PairSpectrum& spectrum) {
  const double top_hz = std::min(kHighestHz, spectrum.hz(spectrum.bins.size() - 1));
  for (std::size_t i = 0; point_hz(static_cast<double>(i)) < top_hz; ++i) {
    points_.resize(std::max(points_.size(), i + 1));
    points_[i].add(coherence_around(spectrum, static_cast<double>(i)));
  }
}

Curve CoherenceByFrequency::curve() const {
  Curve curve;
  for (std::size_t i = 0; i < points_.size(); ++i) {
    curve.push_back({point_hz(static_cast<double>(i)), points_[i].value()});
  }
  return curve;
}

Curve equivalent_snr_db(Curve coherence) {
  for (Point& point : coherence) {
    point.y = equivalent_snr_db(point.y);
  }
  return coherence;
}

}  // namespace stereodecorr::programs::eval
