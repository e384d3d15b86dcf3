// Judges a filter that is not in use, be it a shadow filter or the stored one, by its forecast of
// the microphone: whether that is right by more than chance, and better than the filter in use.

#ifndef STEREODECORR_CANCELLER_RECOVERY_TRIAL_H_
#define STEREODECORR_CANCELLER_RECOVERY_TRIAL_H_

#include <complex>
#include <vector>

#include "canceller/blocks.h"

namespace stereodecorr::echo {

class Trial {
 public:
  /// A block of the microphone, emphasised.
  struct Block {
    const float* samples;
    SpectrumIn spectrum;
    float error_energy;  ///< What the filter in use, the rival, leaves of those samples.
  };

  /// `workspace` must outlive it.
  explicit Trial(Workspace& workspace);

  /// Forgets the evidence.
  void reset();

  /// Takes a block, its forecast, and the energy that a rival's estimate leaves of it.
  void update(const float* heard, const float* forecast, float rival_error_energy);

  /// Either the forecast has the microphone's phase in many bands at once, which shows even an echo
  /// far under a voice. Or it has long left little of the loudest partials, which is the most that
  /// a tone can show.
  bool proves_echo(bool strictly) const;

  /// Whether the rival misses much of the echo that the forecast finds.
  bool finds_missed_echo() const;

  /// Whether the forecast has for a while left half as much as the rival, or less.
  bool halves_error() const;

 private:
  // Sums over recent blocks. Between unrelated sounds, `product` has any phase.
  struct Band {
    std::complex<float> product;
    float variance = 0;  // What it would have if the blocks were independent.
  };

  void transform(const float* block, Samples& frame, SpectrumOut spectrum);
  void find_steadiness();
  void compare_bands();
  void compare_rival(const float* heard, const float* forecast, float rival_error_energy);

  Workspace* workspace_;
  int first_bin_;
  int band_bins_;
  std::vector<Band> bands_;
  float agreement_ = 0;           // The products' real parts, but for steady partials...
  float best_block_ = 0;          // ...and the most that one block gave.
  float removed_db_seconds_ = 0;  // Beyond kToneDb, since that sum was last 0.
  // Recent energies: the forecast's own, and what it and the rival leave.
  double found_ = 0;
  double left_ = 0;
  double rival_left_ = 0;
  int blocks_to_go_ = 0;  // Until those have been compared for long enough.

  Samples window_;
  Samples heard_frame_;
  Samples forecast_frame_;
  Spectra heard_;  // The last three.
  int newest_ = 0;
  Spectrum forecast_;
  Spectrum repeats_;      // The recent correlation of frames with earlier ones...
  Samples repeat_power_;  // ...and the power of both.
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_RECOVERY_TRIAL_H_
