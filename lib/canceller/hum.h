// Follows the hum of the mains in a microphone, so that it can go round the other stages as a DC
// offset does. It can be far louder than the room's noise, and every edge of a block and change of
// a gain would spread it over the voice's range.

#ifndef STEREODECORR_CANCELLER_HUM_H_
#define STEREODECORR_CANCELLER_HUM_H_

#include <complex>
#include <vector>

#include "canceller/blocks.h"

namespace stereodecorr::echo {

class Hum {
 public:
  explicit Hum(const Blocks& blocks);

  void reset();

  /// The hum in the present block: silence unless some has been found.
  const float* samples() const { return samples_.data(); }

  /// Takes what is left of the block without that hum and without the echo. `innovation` is the far
  /// end's: a steady tone that the loudspeakers play is echo.
  void learn(const float* rest, RowIn innovation);

  /// Goes on to the next block.
  void advance();

  /// Keeps its phase over a step of the microphone.
  void skip(std::int64_t frames);

 private:
  // Amplitudes have the phase of the block's first sample.
  struct Line {
    int bin;
    double step;               // The phase of a frame.
    std::complex<float> turn;  // In a block.
    std::complex<float> amplitude{};
    std::complex<float> lasting{};  // Its mean over a longer time.
    float scatter = 0;              // The recent power of the measurements about the amplitude...
    float least_scatter = 0;        // ...and that in pauses.
    float innovation = 1;
    float share = 0;  // Of the amplitude, in the samples.
  };

  bool has_stopped(const float* rest);

  Blocks blocks_;
  std::vector<Line> lines_;
  Spectra waves_;  // For each line, a block of its cosine and one of its sine.
  Samples samples_;
  float energy_with_ = 0;
  float energy_without_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_HUM_H_
