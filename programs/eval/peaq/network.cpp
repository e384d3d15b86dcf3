// The neural network that maps PEAQ's model output variables to a grade.

#include <array>
#include <cmath>

#include "peaq/peaq.h"

namespace stereodecorr::programs::eval::peaq {
namespace {

constexpr std::size_t kNodes = 3;
using PerNode = std::array<double, kNodes>;

struct Input {
  double Variables::*variable;
  double low;  // The range that is scaled to 0..1. Values beyond it are not clamped.
  double high;
  PerNode weights;
};

// clang-format off
constexpr std::array<Input, 11> kInputs = {{
    {&Variables::reference_bandwidth_bins,   393.916656,  921.0,      {-0.502657,  0.436333,   1.219602}},
    {&Variables::test_bandwidth_bins,        361.965332,  881.131226, { 4.307481,  3.246017,   1.123743}},
    {&Variables::noise_to_mask_db,           -24.045116,   16.212030, { 4.984241, -2.211189,  -0.192096}},
    {&Variables::windowed_modulation_change,   1.110661,  107.137772, { 0.051056, -1.762424,   4.331315}},
    {&Variables::distorted_block_steps,       -0.206623,    2.886017, { 2.321580,  1.789971,  -0.754560}},
    {&Variables::error_harmonicity,            0.074318,   13.933351, {-5.303901, -3.452257, -10.814982}},
    {&Variables::modulation_change,            1.113683,   63.257874, { 2.730991, -6.111805,   1.519223}},
    {&Variables::modulation_added,             0.950345, 1145.018555, { 0.624950, -1.331523,  -5.955151}},
    {&Variables::noise_loudness_sone,          0.029985,   14.819740, { 3.102889,  0.871260,  -5.922878}},
    {&Variables::detection_probability,        0.000101,    1.0,      {-1.051468, -0.939882,  -0.142913}},
    {&Variables::disturbed_frame_share,        0.0,         1.0,      {-1.804679, -0.503610,  -0.620456}},
}};
// clang-format on
constexpr PerNode kNodeBiases = {-2.518254, 0.654841, -2.207228};
constexpr PerNode kOutputWeights = {-3.817048, 4.107138, 4.629582};
constexpr double kOutputBias = -0.307594;
constexpr double kWorstGrade = -3.98;
constexpr double kBestGrade = 0.22;

double sigmoid(double x) { return 1 / (1 + std::exp(-x)); }

}  // namespace

Grade grade(const Variables& variables) {
  double index = kOutputBias;
  for (std::size_t node = 0; node < kNodes; ++node) {
    double activation = kNodeBiases[node];
    for (const Input& input : kInputs) {
      activation +=
          input.weights[node] * (variables.*input.variable - input.low) / (input.high - input.low);
    }
    index += kOutputWeights[node] * sigmoid(activation);
  }
  return {.odg = std::lerp(kWorstGrade, kBestGrade, sigmoid(index)), .distortion_index = index};
}

}  // namespace stereodecorr::programs::eval::peaq
