#include "canceller/suppressor/weights.h"

#include "canceller/suppressor/layers.h"

namespace stereodecorr::echo {

namespace {

#include "canceller/suppressor/weights.inc"

constexpr bool fits_layers(std::span<const Weights> left) {
  for (const layers::Step& step : layers::kSteps) {
    if (step.name == nullptr) {
      continue;
    }
    if (left.empty() || left[0].name != step.name ||
        (step.in_bands() ? std::ssize(left[0].in_bands) : std::ssize(left[0].dense)) !=
            step.weights()) {
      return false;
    }
    left = left.subspan(1);
  }
  return left.empty();
}

static_assert(fits_layers(kWeights), "weights.inc is for other layers: see docs/training.md");

}  // namespace

const Weights* trained_weights() { return kWeights; }

}  // namespace stereodecorr::echo
