// Voice activity detection: turns the network's probability for each block into a decision.

#ifndef STEREODECORR_CANCELLER_VOICE_VOICE_DETECTOR_H_
#define STEREODECORR_CANCELLER_VOICE_VOICE_DETECTOR_H_

#include "canceller/blocks.h"

namespace stereodecorr::echo {

class VoiceDetector {
 public:
  explicit VoiceDetector(const Blocks& blocks)
      : hangover_(blocks.count(tuning::voice::kHangoverSeconds)),
        needed_(blocks.count(tuning::voice::kSureSeconds)) {}

  void reset() {
    probability_ = 0;
    blocks_left_ = run_ = 0;
  }

  void update(float probability) {
    probability_ = probability;
    const bool speech = probability > (active() ? tuning::voice::kHoldProbability
                                                : tuning::voice::kStartProbability);
    blocks_left_ = speech ? hangover_ : std::max(0, blocks_left_ - 1);
    run_ = speech ? std::min(run_ + 1, needed_) : 0;
  }

  float probability() const { return probability_; }
  /// From the start of speech until a while after its end.
  bool active() const { return blocks_left_ > 0; }
  /// Whether this block is speech beyond doubt.
  bool sure() const { return run_ == needed_; }

 private:
  int hangover_;
  int needed_;
  float probability_ = 0;
  int blocks_left_ = 0;
  int run_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_VOICE_VOICE_DETECTOR_H_
