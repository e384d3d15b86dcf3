// What the suppressor's network, its features and its gains are computed with.

#ifndef STEREODECORR_CANCELLER_KERNELS_NETWORK_H_
#define STEREODECORR_CANCELLER_KERNELS_NETWORK_H_

#include <cstdint>
#include <span>

#include "canceller/spectrum.h"

namespace stereodecorr::echo {

/// Three of the widest vectors.
inline constexpr int kBands = 3 * kMaxLanes;

/// Each matrix is stored by rows.
struct MatrixProduct {
  int rows;  ///< A multiple of 4.
  int depth;
  int columns;     ///< A multiple of kBands.
  const float* a;  ///< rows × (depth + 1): each row ends with a bias.
  const float* b;  ///< depth × columns
  float* out;      ///< rows × columns
  bool rectified;  ///< What would be below 0 becomes 0.
};

/// out = a · b + bias
void multiply_matrices(const MatrixProduct& product);

/// out = unit · (weights · in + bias). The weights are stored by columns, and the last column is
/// the bias. `in` has a multiple of 4 values, and `out` whole vectors.
void multiply_dense(const std::int16_t* weights, float unit, RowIn in, RowOut out);

/// A step of a gated recurrent unit. `gates` has six runs, each as long as the state: r, z and c
/// from the input, and then from the state. The first three become the gates themselves:
///   r = σ(r + r'),  z = σ(z + z'),  c = σ(c + r · c'),  state = last + z · (2c - 1 - last).
void renew_state(float* gates, const float* last, RowOut state);

// The functions below work in place, and run on to the end of the last vector.

/// The logistic function, to within 1e-4. It reaches 0 and 1.
void take_sigmoid(RowOut values);

/// The natural logarithm of values above 0.
void take_logarithm(RowOut values);

/// The complex exponential.
void take_exponential(SpectrumOut spectrum);

struct Window {
  int first;
  int count;    ///< A multiple of kMaxLanes.
  int weights;  ///< Where its weights begin.
};

/// For each window, the sum of its values times its weights.
void sum_windows(const float* values, std::span<const Window> windows, const float* weights,
                 float* sums);

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_KERNELS_NETWORK_H_
