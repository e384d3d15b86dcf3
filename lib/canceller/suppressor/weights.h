// The network's trained weights. docs/training.md says how they are made.

#ifndef STEREODECORR_CANCELLER_SUPPRESSOR_WEIGHTS_H_
#define STEREODECORR_CANCELLER_SUPPRESSOR_WEIGHTS_H_

#include <cstdint>
#include <span>
#include <string_view>

namespace stereodecorr::echo {

/// One step's matrix, which is of one kind or the other.
struct Weights {
  std::string_view name;
  std::span<const float> in_bands;
  std::span<const std::int16_t> dense;
};

/// For each of layers::kSteps that has a name, in their order.
const Weights* trained_weights();

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_SUPPRESSOR_WEIGHTS_H_
