// What the fine structure of the filter's output says about its source: whether it is the
// playback's, and whether it has a pitch.

#ifndef STEREODECORR_CANCELLER_SUPPRESSOR_VOICING_H_
#define STEREODECORR_CANCELLER_SUPPRESSOR_VOICING_H_

#include "canceller/alignment/fine_structure.h"
#include "canceller/bands.h"
#include "canceller/blocks.h"

namespace stereodecorr::echo {

/// Each value is of the order of 1. Bands above 4 kHz have 0.
struct Voicing {
  Banded same_detail;  ///< The product with the playback's detail...
  Banded same_change;  ///< ...and with its change.
  Banded periodic;     ///< The correlation with the sound one period ago.
  float strength;      ///< Of the cepstrum's peak...
  float pitch;         ///< ...and its place, in octaves.
  float steadiness;    ///< 1 if that is where it last was.
};

class VoicingMeter {
 public:
  explicit VoicingMeter(const Blocks& blocks);

  void reset();

  /// Takes a block of the output. `played` is null while no echo is expected.
  Voicing measure(const float* error, const FineStructure::Frame* played);

  /// The period of that block's pitch, or 0 if it has none. Unlike the features, this holds for a
  /// soft voice after a loud one.
  float own_period();
  /// Of that block.
  const FineStructure::Frame& fine() const { return fine_.frame(); }

 private:
  struct Pitch {
    float period;
    float peak;  // Of the cepstrum.
  };

  Pitch likeliest_pitch();
  Banded gather_product(const float* a, const float* b);
  void find_pitch(const FineStructure::Row& detail, Voicing& voicing);

  FineStructure fine_;
  Bands bands_;
  RealFft fft_;
  Spectrum spectrum_;
  Samples scratch_;
  Samples bins_;
  Samples cosine_;    // Over one turn.
  float period_ = 0;  // In resampled samples.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_SUPPRESSOR_VOICING_H_
