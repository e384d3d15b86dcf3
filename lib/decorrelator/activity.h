// How well the sound of the moment hides a change. Speech, attacks and noise hide much; a steady
// tone hides little.

#ifndef STEREODECORR_DECORRELATOR_ACTIVITY_H_
#define STEREODECORR_DECORRELATOR_ACTIVITY_H_

#include <array>

#include "decorrelator/hop.h"
#include "decorrelator/kernels/spectrum.h"

namespace stereodecorr {

/// Each from 0, for a steady tone or silence, to 1.
struct Activity {
  float low = 0;
  float high = 0;
};

class ActivityMeter {
 public:
  explicit ActivityMeter(const Grid& grid);

  void reset();

  /// Takes the spectrum of each window in turn.
  Activity update(const PairSpectrum& spectrum);

  /// Over the last seconds of sound: from 0, if that was steady tones, to 1.
  float variety() const;

 private:
  struct Band {
    float update(BandChange change, float full_flux);

    float changing = 0;
    float peak_power = 0;
  };

  int split_bin_;
  MagnitudeHistory history_;
  std::array<Band, 2> bands_;
  float usual_change_ = 0;
  int windows_seen_ = 0;  // Stops counting once they are full.
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_ACTIVITY_H_
