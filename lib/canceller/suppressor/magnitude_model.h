// Predicts the power of the echo that the filter leaves from the power played in the last second,
// with a weight for each band and span of time. It needs no phase, and reaches beyond the filter's
// tail. The weights are those of an online non-negative regression.

#ifndef STEREODECORR_CANCELLER_SUPPRESSOR_MAGNITUDE_MODEL_H_
#define STEREODECORR_CANCELLER_SUPPRESSOR_MAGNITUDE_MODEL_H_

#include <array>

#include "canceller/alignment/played_history.h"
#include "canceller/bands.h"
#include "canceller/blocks.h"

namespace stereodecorr::echo {

class MagnitudeModel {
 public:
  explicit MagnitudeModel(const Blocks& blocks) : blocks_(blocks) {}

  /// Whether it has been given a level.
  bool started() const { return weights_[0][0] > 0; }

  /// Assumes a usual room, at the level that explains this power.
  void start(const RecentPlayback& played, const Banded& error);

  /// Assumes that the error's usual power is an echo which comes this much after the first.
  void add_arrival(const RecentPlayback& played, double seconds);

  /// The echo's power. It stays until the next call.
  const Banded& predict(const RecentPlayback& played);
  const Banded& prediction() const { return prediction_; }

  /// Takes the power that followed that prediction, and the part of it that is steady noise.
  void learn(const Banded& error, const Banded& noise, bool known_echo);

 private:
  // After the spans comes the level of all bands together, which distortion spreads over each.
  static constexpr int kTerms = RecentPlayback::kSpans + 1;

  Blocks blocks_;
  std::array<Banded, kTerms> weights_{};
  std::array<Banded, kTerms> terms_{};  // Of the prediction.
  std::array<float, kTerms> usual_shares_{};
  Banded prediction_{};
  Banded usual_error_{};
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_SUPPRESSOR_MAGNITUDE_MODEL_H_
