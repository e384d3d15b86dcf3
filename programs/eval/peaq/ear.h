// PEAQ's model of one ear: from samples to excitation and its modulation.

#ifndef STEREODECORR_EVAL_PEAQ_EAR_H_
#define STEREODECORR_EVAL_PEAQ_EAR_H_

#include <cstddef>
#include <span>

#include "measures/fft.h"
#include "peaq/bands.h"

namespace stereodecorr::programs::eval::peaq {

/// What an ear makes of one frame. A full-scale sine plays at 92 dB SPL.
struct Percept {
  BinPowers spectrum{};
  BinPowers weighted_spectrum{};  ///< After the outer and middle ear.
  Pattern excitation{};           ///< Spread over pitch and time.
  Pattern envelope{};             ///< The running mean of the compressed excitation.
  Pattern modulation{};           ///< How fast the compressed excitation changes, for its size.
};

class Ear {
 public:
  Ear();

  /// Hears the frame of `signal` that begins at `start`; beyond its end the signal is silent.
  /// Frames follow each other at kHopSize. The result is valid until the next call.
  const Percept& hear(std::span<const float> signal, std::size_t start);

 private:
  void follow_in_time(const Pattern& spread);

  Fft fft_{kFrameSize};
  Signal window_;
  BinPowers ear_gains_{};
  Pattern spreading_gain_{};
  Pattern forward_mask_{};
  Pattern last_compressed_{};
  Pattern mean_change_{};
  Percept percept_;
};

double loudness_sone(const Pattern& excitation);

}  // namespace stereodecorr::programs::eval::peaq

#endif  // STEREODECORR_EVAL_PEAQ_EAR_H_
