// A listener gets used to a steady difference in level or in tone colour. This takes it out.

#ifndef STEREODECORR_EVAL_PEAQ_ADAPTATION_H_
#define STEREODECORR_EVAL_PEAQ_ADAPTATION_H_

#include "peaq/bands.h"

namespace stereodecorr::programs::eval::peaq {

struct PatternPair {
  Pattern reference{};
  Pattern test{};
};

class Adaptation {
 public:
  /// Takes the excitations of the next frame. Whichever is the stronger is turned down.
  PatternPair adapt(PatternPair excitation);

 private:
  void match_level(PatternPair& excitation);
  PatternPair band_corrections(const PatternPair& excitation);

  PatternPair mean_excitation_;
  Pattern correlation_{};
  Pattern reference_energy_{};
  PatternPair mean_correction_;
};

}  // namespace stereodecorr::programs::eval::peaq

#endif  // STEREODECORR_EVAL_PEAQ_ADAPTATION_H_
