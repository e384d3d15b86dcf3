// The per-sample work on a pair of channels. Each output sample comes from the same operations
// wherever it falls in a vector, which is why the cutting of a stream cannot change its bits.

#ifndef STEREODECORR_DECORRELATOR_KERNELS_FILTER_H_
#define STEREODECORR_DECORRELATOR_KERNELS_FILTER_H_

#include <array>

#include "decorrelator/all_pass.h"
#include "dsp/samples.h"

namespace stereodecorr {

/// One hop of a pair. Each pointer is to frame 0 of the hop, in a `Samples`.
struct FilterHop {
  /// In each hop one window ends and the next begins.
  struct Window {
    AllPassPair filters;
    const float* analysis = nullptr;
    std::array<float*, 2> state{};     // w = x / (1 + P), from frame -D on.
    std::array<float*, 2> feedback{};  // Scratch, up to D frames past the hop.
  };

  /// The family that both windows belong to. kOther is right for any filters, but slower.
  Family family = Family::kOther;
  bool plain = false;  ///< They are of kMirrored, and all their taps are 0.
  Window ending;
  Window beginning;
  /// output = sum · ending + rise · (beginning - ending). In this form two equal windows and a
  /// sum of 1 give an exact copy.
  const float* synthesis_sum = nullptr;
  const float* synthesis_rise = nullptr;

  std::array<float*, 2> input{};        // Receives the input, with bad samples set to zero.
  std::array<const float*, 2> noise{};  // Added to the output.
  std::array<float, 2 * AllPass::kMaxTaps + 2> folded_taps{};  // Scratch.
};

/// Replaces `count` samples of each plane, which are the hop's frames from `start` on. Calls go
/// through the hop in order. If it returns true, no output is beyond full scale.
bool filter_frames(FilterHop& hop, int start, int count, float* left, float* right);

/// Has the processor examined now, for all kernels, so that the audio thread never does it.
void choose_kernels();

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_KERNELS_FILTER_H_
