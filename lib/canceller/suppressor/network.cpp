#include "canceller/suppressor/network.h"

#include "canceller/suppressor/layers.h"
#include "canceller/suppressor/weights.h"

namespace stereodecorr::echo {

using layers::Kind;

Network::Network() : planes_(layers::kAnswers.end(), kBands) {}

void Network::reset() { planes_.clear(); }

Shares Network::step(const Features& features) {
  for (int row = 0; row < Features::kRows; ++row) {
    std::ranges::copy(features.rows[row], planes_[layers::kRows.first + row]);
  }
  std::ranges::copy(features.signs, planes_[layers::kSigns.first]);

  const Weights* weights = trained_weights();
  for (const layers::Step& step : layers::kSteps) {
    float* const in = planes_[step.in.first];
    const RowOut out(planes_[step.out.first], planes_[step.out.end()]);
    if (step.in_bands()) {
      multiply_matrices({step.out.count, step.in.count, kBands, (weights++)->in_bands.data(), in,
                         out.data(), step.kind == Kind::kRectified});
    } else if (step.kind == Kind::kDense) {
      multiply_dense((weights++)->dense.data(), layers::kDenseUnit, RowIn(in, step.inputs()), out);
    } else if (step.kind == Kind::kNeighbours) {
      layers::copy_neighbours(in, step.in.count, 1, out.data());
    } else {
      renew_state(in, planes_[step.last_state.first], out);
      std::ranges::copy(out, planes_[step.last_state.first]);
    }
  }

  Shares shares;
  int at = layers::kAnswers.first;
  for (Banded* answer : {&shares.near, &shares.voice, &shares.steady}) {
    std::copy_n(planes_[at++], kBands, answer->data());
    take_sigmoid(*answer);
  }
  shares.speech = 1 / (1 + std::exp(-sum(planes_[at], kBands) / kBands));
  return shares;
}

}  // namespace stereodecorr::echo
