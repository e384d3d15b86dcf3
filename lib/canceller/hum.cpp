#include "canceller/hum.h"

#include "canceller/kernels/vectors.h"

namespace stereodecorr::echo {

namespace constants = tuning::hum;

Hum::Hum(const Blocks& blocks)
    : blocks_(blocks),
      waves_(1, std::size(constants::kLinesHz), whole_vectors(blocks.frames)),
      samples_(blocks.frames) {
  for (const double hz : constants::kLinesHz) {
    const double step = 2 * std::numbers::pi * hz / blocks.rate_hz;
    const SpectrumOut wave = waves_[0][static_cast<int>(lines_.size())];
    for (int n = 0; n < blocks.frames; ++n) {
      wave.re()[n] = static_cast<float>(std::cos(step * n));
      wave.im()[n] = static_cast<float>(-std::sin(step * n));
    }
    lines_.push_back({.bin = blocks.bin(hz),
                      .step = step,
                      .turn = std::complex<float>(std::polar(1.0, step * blocks.frames))});
  }
}

void Hum::reset() {
  for (Line& line : lines_) {
    line = {.bin = line.bin, .step = line.step, .turn = line.turn};
  }
  samples_.clear();
  energy_with_ = energy_without_ = 0;
}

void Hum::learn(const float* rest, RowIn innovation) {
  if (has_stopped(rest)) {
    reset();
    return;
  }
  const float quick = blocks_.pace(constants::kFollowSeconds);
  const float slow = blocks_.pace(constants::kLastingSeconds);
  for (int index = 0; Line & line : lines_) {
    const SpectrumIn wave = waves_[0][index++];
    const std::complex<float> in_rest(dot(rest, wave.re(), blocks_.frames),
                                      dot(rest, wave.im(), blocks_.frames));
    const std::complex<float> miss =
        2 / static_cast<float>(blocks_.frames) * in_rest - (1 - line.share) * line.amplitude;
    line.scatter += quick * (std::norm(miss) - line.scatter);
    line.least_scatter = line.least_scatter > 0
                             ? smaller(line.scatter, (1 + slow) * line.least_scatter)
                             : line.scatter;
    // Blocks count for less as far as a voice makes them louder.
    line.amplitude +=
        quick * line.least_scatter / (larger(line.scatter, std::norm(miss) / 4) + kTiny) * miss;
    line.lasting += slow * (line.amplitude - line.lasting);
    line.innovation += slow * (innovation[line.bin] - line.innovation);
    const float steadiness =
        std::norm(line.lasting) /
        (std::norm(line.amplitude) + constants::kChanceShare * line.least_scatter + kTiny);
    line.share =
        ramp(steadiness, constants::kSteady / 2, constants::kSteady) *
        ramp(line.innovation, constants::kLeastInnovation / 2, constants::kLeastInnovation);
  }
}

bool Hum::has_stopped(const float* rest) {
  const float* const hum = samples_.data();
  const float without = dot(rest, rest, blocks_.frames);
  const float with = without + 2 * dot(rest, hum, blocks_.frames) + dot(hum, hum, blocks_.frames);
  const float pace = blocks_.pace(constants::kStopSeconds);
  energy_with_ += pace * (with - energy_with_);
  energy_without_ += pace * (without - energy_without_);
  return energy_without_ > 2 * energy_with_;
}

void Hum::skip(std::int64_t frames) {
  for (Line& line : lines_) {
    const auto turn = std::complex<float>(
        std::polar(1.0, line.step * static_cast<double>(frames - blocks_.frames)));
    line.amplitude *= turn;
    line.lasting *= turn;
  }
  advance();
}

void Hum::advance() {
  samples_.clear();
  float* const samples = samples_.data();
  for (int index = 0; Line & line : lines_) {
    const SpectrumIn wave = waves_[0][index++];
    line.amplitude *= line.turn;
    line.lasting *= line.turn;
    if (line.share > 0) {
      const float re = line.share * line.amplitude.real();
      const float im = line.share * line.amplitude.imag();
#pragma omp simd
      for (int n = 0; n < blocks_.frames; ++n) {
        samples[n] += re * wave.re()[n] + im * wave.im()[n];
      }
    }
  }
}

}  // namespace stereodecorr::echo
