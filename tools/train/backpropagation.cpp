// Runs the product's layers on many streams at once, and back again for the gradient, as C
// functions for network.py. Every value has its streams side by side.

#include <cblas.h>

#include <algorithm>

#include "canceller/suppressor/layers.h"
#include "dsp/denormal_guard.h"

namespace {

namespace echo = stereodecorr::echo;
namespace layers = echo::layers;
using layers::Kind;
using layers::Step;
using Index = std::ptrdiff_t;

constexpr int kStreams = 16;
constexpr Index kPlane = Index{echo::kBands} * kStreams;
constexpr Index kBlock = layers::kAnswers.end() * kPlane;

// A matrix is applied to this many columns of values.
constexpr int columns_of(const Step& step) { return step.in_bands() ? kPlane : kStreams; }

void forward_step(const Step& step, const float* matrix, float* values) {
  float* const in = values + step.in.first * kPlane;
  float* const out = values + step.out.first * kPlane;
  const int depth = step.inputs();
  if (step.in_bands()) {
    echo::multiply_matrices(
        {step.outputs(), depth, kPlane, matrix, in, out, step.kind == Kind::kRectified});
  } else if (step.kind == Kind::kDense) {
    for (Index row = 0; row < step.outputs(); ++row) {
      std::fill_n(out + row * kStreams, kStreams, matrix[row * (depth + 1) + depth]);
    }
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, step.outputs(), kStreams, depth, 1,
                matrix, depth + 1, in, kStreams, 1, out, kStreams);
  } else if (step.kind == Kind::kNeighbours) {
    layers::copy_neighbours(in, step.in.count, kStreams, out);
  } else {
    echo::renew_state(in, values + step.last_state.first * kPlane,
                      echo::RowOut(out, step.out.count * kPlane));
  }
}

// The features are given, so their slopes are not needed.
int inputs_that_learn(const Step& step) {
  return step.in.first == layers::kPlaces.first ? std::min(step.inputs(), layers::kPlaces.count)
                                                : step.inputs();
}

void back_through_matrix(const Step& step, const float* matrix, const float* values, float* slopes,
                         float* gradient) {
  const int rows = step.outputs();
  const int depth = step.inputs();
  const int columns = columns_of(step);
  float* const out = slopes + step.out.first * kPlane;
  if (step.kind == Kind::kRectified) {
    const float* const result = values + step.out.first * kPlane;
#pragma omp simd
    for (Index i = 0; i < step.out.count * kPlane; ++i) {
      out[i] = result[i] > 0 ? out[i] : 0;
    }
  }
  for (Index row = 0; row < rows; ++row) {
    gradient[row * (depth + 1) + depth] += echo::sum(out + row * columns, columns);
  }
  cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, rows, depth, columns, 1, out, columns,
              values + step.in.first * kPlane, columns, 1, gradient, depth + 1);
  cblas_sgemm(CblasRowMajor, CblasTrans, CblasNoTrans, inputs_that_learn(step), columns, rows, 1,
              matrix, depth + 1, out, columns, 1, slopes + step.in.first * kPlane, columns);
}

void back_through_neighbours(const Step& step, float* slopes) {
  for (Index plane = 0; plane < step.in.count; ++plane) {
    float* const in = slopes + (step.in.first + plane) * kPlane;
    const float* const out = slopes + (step.out.first + plane) * kPlane;
    echo::add_values(out + kStreams, kPlane - kStreams, in);
    echo::add_values(out + step.in.count * kPlane, kPlane - kStreams, in + kStreams);
  }
}

// See renew_state(). Nothing else reads the gates.
void back_through_gates(const Step& step, const float* values, float* slopes) {
  const Index count = step.out.count * kPlane;
  const float* const gates = values + step.in.first * kPlane;
  const float* const last = values + step.last_state.first * kPlane;
  const float* const out = slopes + step.out.first * kPlane;
  float* const to_gates = slopes + step.in.first * kPlane;
  float* const to_last = slopes + step.last_state.first * kPlane;
#pragma omp simd
  for (Index i = 0; i < count; ++i) {
    const float r = gates[i];
    const float z = gates[count + i];
    const float c = gates[2 * count + i];
    const float to_c = out[i] * z * 2 * c * (1 - c);
    to_gates[i] = to_gates[3 * count + i] = to_c * gates[5 * count + i] * r * (1 - r);
    to_gates[count + i] = to_gates[4 * count + i] = out[i] * (2 * c - 1 - last[i]) * z * (1 - z);
    to_gates[2 * count + i] = to_c;
    to_gates[5 * count + i] = to_c * r;
    to_last[i] += out[i] * (1 - z);
  }
}

}  // namespace

// The values of a run of blocks. The one after the last holds only the state.
struct Tape {
  int blocks;
  stereodecorr::Rows values{blocks + 1, kBlock};
  stereodecorr::Rows slopes{2, kBlock};
};

extern "C" {

struct Layer {
  const char* name;  // Null after the last.
  int outputs;
  int inputs;
  int dense;
};

void find_layers(Layer* found) {
  for (const Step& step : layers::kSteps) {
    if (step.name != nullptr) {
      *found++ = {step.name, step.outputs(), step.inputs(), step.in_bands() ? 0 : 1};
    }
  }
  *found = {};
}

int count_streams() { return kStreams; }

// Each of the trainer's threads has a tape, so OpenBLAS needs no threads of its own. It must be the
// build that has them, though: Debian's serial one takes no locks.
Tape* new_tape(int blocks) {
  openblas_set_num_threads(1);
  return new Tape{blocks};
}
void delete_tape(Tape* tape) { delete tape; }

// `weights` has each layer's matrix in turn, by rows. The state goes on from the last run, times
// each stream's `kept`. Features and answers are by block, value and stream.
void run_forward(Tape* tape, const float* weights, const float* kept, const float* features,
                 float* answers) {
  const stereodecorr::DenormalGuard guard;
  for (const Step& step : layers::kSteps) {
    for (Index i = step.last_state.first * kPlane; i < step.last_state.end() * kPlane; ++i) {
      tape->values[0][i] = kept[i % kStreams] * tape->values[tape->blocks][i];
    }
  }
  constexpr Index kRowValues = layers::kRows.count * kPlane;
  constexpr Index kSignValues = Index{echo::Features::kSigns} * kStreams;
  for (int block = 0; block < tape->blocks; ++block, features += kRowValues + kSignValues) {
    float* const values = tape->values[block];
    std::copy_n(features, kRowValues, values + layers::kRows.first * kPlane);
    std::copy_n(features + kRowValues, kSignValues, values + layers::kSigns.first * kPlane);
    const float* matrix = weights;
    for (const Step& step : layers::kSteps) {
      forward_step(step, matrix, values);
      matrix += step.weights();
      std::copy_n(values + step.out.first * kPlane, step.last_state.count * kPlane,
                  tape->values[block + 1] + step.last_state.first * kPlane);
    }
    answers = std::copy(values + layers::kAnswers.first * kPlane, values + kBlock, answers);
  }
}

// From the slope of the error over each answer of that run, adds its slope over each weight.
void run_backward(Tape* tape, const float* weights, const float* answer_slopes, float* gradient) {
  const stereodecorr::DenormalGuard guard;
  constexpr Index kAnswerValues = layers::kAnswers.count * kPlane;
  Index weight_count = 0;
  for (const Step& step : layers::kSteps) {
    weight_count += step.weights();
  }
  tape->slopes.clear();
  for (int block = tape->blocks - 1; block >= 0; --block) {
    const float* const values = tape->values[block];
    float* const slopes = tape->slopes[0];
    float* const later = tape->slopes[1];
    for (const Step& step : layers::kSteps) {
      std::copy_n(slopes + step.last_state.first * kPlane, step.last_state.count * kPlane,
                  later + step.out.first * kPlane);
    }
    std::fill_n(slopes, layers::kPlaces.count * kPlane, 0.0F);
    std::fill(slopes + layers::kHidden.first * kPlane,
              slopes + layers::kAcrossInputGates.first * kPlane, 0.0F);
    std::fill_n(slopes + layers::kDecoded.first * kPlane, layers::kDecoded.count * kPlane, 0.0F);
    std::copy_n(answer_slopes + block * kAnswerValues, kAnswerValues,
                slopes + layers::kAnswers.first * kPlane);
    Index at = weight_count;
    for (std::size_t number = layers::kSteps.size(); number-- > 0;) {
      const Step& step = layers::kSteps[number];
      at -= step.weights();
      if (step.name != nullptr) {
        back_through_matrix(step, weights + at, values, slopes, gradient + at);
      } else if (step.kind == Kind::kRecurrent) {
        const Index state = step.out.first * kPlane;
        echo::add_values(later + state, static_cast<int>(step.out.count * kPlane), slopes + state);
        back_through_gates(step, values, slopes);
      } else if (step.in.first != layers::kRows.first) {
        back_through_neighbours(step, slopes);
      }
    }
  }
}

}  // extern "C"
