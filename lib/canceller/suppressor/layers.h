// The network's layers, stated once for the product and for the trainer. One gated recurrent unit
// (GRU) runs in every band with the same weights, and a second one, across all bands, tells it what
// goes on elsewhere.
//
// All values of a block lie in one array of planes, and a plane has a value for each band. A step
// reads one run of planes and writes another, which no other step writes.

#ifndef STEREODECORR_CANCELLER_SUPPRESSOR_LAYERS_H_
#define STEREODECORR_CANCELLER_SUPPRESSOR_LAYERS_H_

#include <algorithm>
#include <array>

#include "canceller/suppressor/features.h"

namespace stereodecorr::echo::layers {

struct Planes {
  int first = 0;
  int count = 0;

  constexpr int end() const { return first + count; }
  /// This many planes after these.
  constexpr Planes then(int planes) const { return {end(), planes}; }
  /// From these to the end of those.
  constexpr Planes to(Planes last) const { return {first, last.end() - first}; }
};

inline constexpr Planes kPlaces = {0, 3};  // Learned constants, which tell the bands apart.
inline constexpr Planes kRows = kPlaces.then(Features::kRows);
inline constexpr Planes kRowsBeside = kRows.then(2 * kRows.count);
inline constexpr Planes kHidden = kRowsBeside.then(32);
inline constexpr Planes kLastBandState = kHidden.then(32);
inline constexpr Planes kEncoded = kLastBandState.then(32);
inline constexpr Planes kContext = kEncoded.then(4);
inline constexpr Planes kBandState = kContext.then(kLastBandState.count);
inline constexpr Planes kBandStateBeside = kBandState.then(2 * kBandState.count);
inline constexpr Planes kSummary = kBandStateBeside.then(4);
inline constexpr Planes kSigns = kSummary.then(1);
inline constexpr Planes kLastAcrossState = kSigns.then(2);
inline constexpr Planes kAcrossState = kLastAcrossState.then(kLastAcrossState.count);
inline constexpr Planes kAcrossInputGates = kAcrossState.then(3 * kAcrossState.count);
inline constexpr Planes kAcrossStateGates = kAcrossInputGates.then(3 * kAcrossState.count);
inline constexpr Planes kBandInputGates = kAcrossStateGates.then(3 * kBandState.count);
inline constexpr Planes kBandStateGates = kBandInputGates.then(3 * kBandState.count);
inline constexpr Planes kDecoded = kBandStateGates.then(16);
inline constexpr Planes kAnswers = kDecoded.then(4);

enum class Kind {
  kInBands,     ///< The same mix of the planes in every band.
  kRectified,   ///< The same, but never below 0.
  kDense,       ///< From every value to every other.
  kNeighbours,  ///< The planes of the band below, and then of the band above; 0 beyond the ends.
  /// A GRU's new state. Its gates are three runs from its input and then three from its state: for
  /// how much of the state is recalled, for how much is renewed, and for its candidate.
  kRecurrent,
};

struct Step {
  Kind kind;
  const char* name;  ///< Of its weights, if it has any.
  Planes in;
  Planes out;
  Planes last_state = {};  ///< Where a GRU finds what it wrote in the block before.

  constexpr bool in_bands() const { return kind == Kind::kInBands || kind == Kind::kRectified; }

  /// Its matrix has a row for each output, a column for each input, and a last column of biases.
  constexpr int outputs() const {
    return name == nullptr ? 0 : out.count * (in_bands() ? 1 : kBands);
  }
  constexpr int inputs() const {
    const int unused = in.end() == kSigns.end() ? kBands - Features::kSigns : 0;
    return name == nullptr ? 0 : in.count * (in_bands() ? 1 : kBands) - unused;
  }
  constexpr int weights() const { return outputs() * (inputs() + 1); }
};

inline constexpr std::array kSteps = {
    Step{Kind::kDense, "Places", {}, kPlaces},
    Step{Kind::kNeighbours, nullptr, kRows, kRowsBeside},
    Step{Kind::kRectified, "Gather", kPlaces.to(kRowsBeside), kHidden},
    Step{Kind::kRectified, "Encode", kHidden, kEncoded},
    Step{Kind::kInBands, "Summarise", kLastBandState.to(kEncoded), kSummary},
    Step{Kind::kDense, "AcrossInput", kSummary.to(kSigns), kAcrossInputGates},
    Step{Kind::kDense, "AcrossState", kLastAcrossState, kAcrossStateGates},
    Step{Kind::kRecurrent, nullptr, kAcrossInputGates.to(kAcrossStateGates), kAcrossState,
         kLastAcrossState},
    Step{Kind::kDense, "Spread", kAcrossState, kContext},
    Step{Kind::kInBands, "BandInput", kEncoded.to(kContext), kBandInputGates},
    Step{Kind::kInBands, "BandState", kLastBandState, kBandStateGates},
    Step{Kind::kRecurrent, nullptr, kBandInputGates.to(kBandStateGates), kBandState,
         kLastBandState},
    Step{Kind::kNeighbours, nullptr, kBandState, kBandStateBeside},
    Step{Kind::kRectified, "Decode", kEncoded.to(kBandStateBeside), kDecoded},
    Step{Kind::kInBands, "Answer", kDecoded, kAnswers},
};

/// What kNeighbours does, to planes that have this many streams side by side in each band.
inline void copy_neighbours(const float* in, int planes, int streams, float* out) {
  const std::ptrdiff_t size = std::ptrdiff_t{kBands} * streams;
  const std::ptrdiff_t all = planes * size;
  std::copy_n(in, all - streams, out + streams);
  std::copy_n(in + streams, all - streams, out + all);
  for (int stream = 0; stream < streams; ++stream) {
    for (std::ptrdiff_t at = stream; at < all; at += size) {
      out[at] = out[all + at + size - streams] = 0;
    }
  }
}

/// A dense matrix is stored by columns, in 16 bits and in this unit. Each weight serves only once
/// in a block, so reading it is most of its cost.
inline constexpr float kDenseUnit = 1e-3F;

}  // namespace stereodecorr::echo::layers

#endif  // STEREODECORR_CANCELLER_SUPPRESSOR_LAYERS_H_
