// The canceller's vector kernels, and the transforms that it uses, against plain statements in
// double precision.

#include <array>
#include <cmath>

#include "canceller/kernels/kalman.h"
#include "canceller/kernels/network.h"
#include "canceller/kernels/vectors.h"
#include "dsp/fft.h"
#include "targets.h"

namespace stereodecorr::test {
namespace {

constexpr int kRow = 48;
constexpr int kUsedBins = 32;        // Of a partition.
constexpr double kTolerance = 1e-5;  // For values of about 1.

// Rows of values of about 1.
Rows random_rows(int count, unsigned seed) {
  Rows rows(count, kRow);
  std::ranges::copy(scaled(white_noise(std::size_t{kRow} * count, seed), 5), rows[0]);
  return rows;
}

Complex bin(const Rows& rows, int spectrum, int k) {
  return {rows[2L * spectrum][k], rows[2L * spectrum + 1][k]};
}

using Matrix = std::vector<std::vector<Complex>>;

Matrix covariance_at(const Rows& rows, int size, int k) {
  Matrix matrix(size, std::vector<Complex>(size));
  int row = size;
  for (int i = 0; i < size; ++i) {
    matrix[i][i] = rows[i][k];
    for (int j = i + 1; j < size; ++j, row += 2) {
      matrix[i][j] = {rows[row][k], rows[row + 1][k]};
      matrix[j][i] = std::conj(matrix[i][j]);
    }
  }
  return matrix;
}

struct RandomPartition {
  explicit RandomPartition(int loudspeakers)
      : count(loudspeakers),
        played(random_rows(2 * count, 1)),
        paths(random_rows(2 * count, 2)),
        covariance(random_rows(count * count, 3)) {}

  echo::Partition view() {
    return {count, kRow, kUsedBins, played[0], paths[0], covariance[0], 0.25F};
  }

  // Px*
  std::vector<Complex> gains(int k) const {
    const Matrix matrix = covariance_at(covariance, count, k);
    std::vector<Complex> v(count);
    for (int i = 0; i < count * count; ++i) {
      v[i / count] += matrix[i / count][i % count] * std::conj(bin(played, i % count, k));
    }
    return v;
  }

  int count;
  Rows played;
  Rows paths;
  Rows covariance;
};

FOR_EACH_TARGET(CancellerKernel);

TEST_P(CancellerKernel, TheRealTransformMatchesKissAndIsUndone) {
  for (int size = 2 * Fft::kMinSize; size <= 2 * Fft::kMaxSize; size *= 2) {
    const Signal samples = white_noise(size);
    const std::vector<Complex> expected = transformed({samples.begin(), samples.end()});
    const int row = RealFft::row_floats(size);
    Rows spectrum(2, row);
    std::fill_n(spectrum[0], 2 * row, 1.0F);
    RealFft fft(size);
    fft.forward(samples.data(), spectrum[0]);
    for (int k = 0; k < row; ++k) {
      ASSERT_LT(std::abs(bin(spectrum, 0, k) - (k <= size / 2 ? expected[k] : 0)), kTolerance)
          << size << ", " << k;
    }
    Signal back(size);
    fft.inverse(spectrum[0], back.data());
    EXPECT_LT(peak(minus(back, samples)), kTolerance / 10) << size;
  }
}

TEST_P(CancellerKernel, APartitionAddsItsPrediction) {
  for (const int count : {1, 2, 3, 8}) {
    RandomPartition partition(count);
    const Rows before = random_rows(4, 4);
    Rows sums = before;
    echo::predict_partition(partition.view(), sums[0], sums[2], sums[3]);
    for (int k = 0; k < kRow; ++k) {
      const std::vector<Complex> v = partition.gains(k);
      Complex echo = bin(before, 0, k);
      Complex powers = bin(before, 1, k);
      for (int i = 0; i < count; ++i) {
        const Complex x = bin(partition.played, i, k);
        echo += x * bin(partition.paths, i, k);
        powers += Complex(k < kUsedBins ? (x * v[i]).real() : 0, 0.25 * std::norm(x));
      }
      ASSERT_LT(std::abs(bin(sums, 0, k) - echo), kTolerance) << count;
      ASSERT_LT(std::abs(bin(sums, 1, k) - powers), kTolerance) << count;
    }
  }
}

TEST_P(CancellerKernel, APartitionTakesItsCorrection) {
  constexpr double kChange = 0.125;
  const Rows given = random_rows(4, 4);
  for (const int count : {1, 2, 3, 8}) {
    const RandomPartition before(count);
    RandomPartition after(count);
    echo::correct_partition(after.view(), {given[0], given[2], given[3], kChange});
    ASSERT_EQ(bin(after.paths, 0, kUsedBins), bin(before.paths, 0, kUsedBins));
    for (int k = 0; k < kUsedBins; ++k) {
      const std::vector<Complex> v = before.gains(k);
      double added = 0.25 * given[3][k];
      for (int i = 0; i < count; ++i) {
        const Complex path = (1 - kChange) * bin(before.paths, i, k) + v[i] * bin(given, 0, k);
        ASSERT_LT(std::abs(bin(after.paths, i, k) - path), kTolerance) << count;
        added += kChange * std::norm(path) / count;
      }
      const Matrix old = covariance_at(before.covariance, count, k);
      const Matrix now = covariance_at(after.covariance, count, k);
      for (int n = 0; n < count * count; ++n) {
        const int i = n / count;
        const int j = n % count;
        const Complex expected =
            (1 - kChange) * (old[i][j] - double{given[2][k]} * v[i] * std::conj(v[j])) +
            (i == j ? added : 0);
        ASSERT_LT(std::abs(now[i][j] - expected), 4 * kTolerance) << count;
      }
    }
  }
}

TEST_P(CancellerKernel, ProductsAndPowersOfSpectra) {
  const Rows in = random_rows(6, 1);
  Rows product = random_rows(2, 2);
  Rows correlation = product;
  const Rows before = product;
  Samples power(kRow);
  echo::add_spectral_product({in[0], kRow}, {in[2], kRow}, kRow - 1, {product[0], kRow});
  echo::add_correlation({in[0], kRow}, {in[2], kRow}, 0.5F, 3, kRow - 1, {correlation[0], kRow});
  echo::find_power({in[0], kRow}, power);
  for (int k = 0; k < kRow; ++k) {
    const Complex a = bin(in, 0, k);
    const Complex b = bin(in, 1, k);
    ASSERT_LT(std::abs(bin(product, 0, k) - bin(before, 0, k) - a * b), kTolerance);
    ASSERT_LT(std::abs(bin(correlation, 0, k) - 0.5 * bin(before, 0, k) - 3.0 * a * std::conj(b)),
              kTolerance);
    ASSERT_NEAR(power[k], std::norm(a), kTolerance);
  }
}

TEST_P(CancellerKernel, ALagSumsItsProducts) {
  const Rows in = random_rows(7, 1);  // Heard, two played, and the weights.
  const Rows before = random_rows(4, 2);
  Rows sums = before;
  Rows bin_powers(2, kRow);
  const echo::LagPowers powers =
      echo::update_lag({2, kRow, 0.5F, in[0], in[2], in[6], sums[0], bin_powers[0], bin_powers[1]});
  Complex total;
  for (int k = 0; k < kRow; ++k) {
    Complex bin_power;
    for (int c = 0; c < 2; ++c) {
      const Complex product = bin(in, 0, k) * std::conj(bin(in, 1 + c, k));
      const Complex sum = 0.5 * bin(before, c, k) + product;
      ASSERT_LT(std::abs(bin(sums, c, k) - sum), kTolerance);
      bin_power += Complex(std::norm(product), std::norm(sum));
    }
    ASSERT_LT(std::abs(bin(bin_powers, 0, k) - bin_power), kTolerance);
    total += Complex(bin_power.real(), in[6][k] * bin_power.imag());
  }
  EXPECT_LT(std::abs(Complex(powers.products, powers.sums) - total), 10 * kTolerance);
}

TEST_P(CancellerKernel, DotProductsAndInterpolation) {
  const Signal in = white_noise(echo::kInterpolationFrames + echo::kInterpolationTaps - 1, 1);
  const Signal taps = white_noise(in.size(), 2);
  const auto plain_dot = [&](int first, int count) {
    double sum = 0;
    for (int j = 0; j < count; ++j) {
      sum += double{taps[j]} * in[first + j];
    }
    return sum;
  };
  for (int count = 0; count <= std::ssize(in); ++count) {
    ASSERT_NEAR(echo::dot(taps.data(), in.data(), count), plain_dot(0, count), kTolerance / 10);
  }
  Signal out(echo::kInterpolationFrames);
  echo::interpolate(in.data(), taps.data(), out.data());
  for (int n = 0; n < echo::kInterpolationFrames; ++n) {
    ASSERT_NEAR(out[n], plain_dot(n, echo::kInterpolationTaps), kTolerance / 10);
  }
}

TEST_P(CancellerKernel, MatrixProductsHaveABiasAndMayBeRectified) {
  constexpr int kDepth = 5;
  constexpr int kColumns = 2 * echo::kBands;
  for (const auto& [rows, rectified] : {std::pair{4, false}, {12, true}}) {
    const Signal a = white_noise(std::size_t{kDepth + 1} * rows, 1);
    const Signal b = white_noise(std::size_t{kDepth} * kColumns, 2);
    Signal out(std::size_t{kColumns} * rows, 9);
    echo::multiply_matrices({rows, kDepth, kColumns, a.data(), b.data(), out.data(), rectified});
    for (int i = 0; i < rows * kColumns; ++i) {
      const int row = i / kColumns * (kDepth + 1);
      double plain = a[row + kDepth];
      for (int j = 0; j < kDepth; ++j) {
        plain += double{a[row + j]} * b[j * kColumns + i % kColumns];
      }
      ASSERT_NEAR(out[i], rectified ? std::max(0.0, plain) : plain, kTolerance / 10) << rows;
    }
  }
}

TEST_P(CancellerKernel, DenseProductsTakeIntegersByColumns) {
  constexpr int kDepth = 8;
  const Signal in = white_noise(kDepth, 1);
  std::vector<std::int16_t> weights;
  for (const float weight : white_noise(std::size_t{kDepth + 1} * kRow, 2)) {
    weights.push_back(static_cast<std::int16_t>(1e4F * weight));
  }
  Signal out(kRow, 9);
  echo::multiply_dense(weights.data(), 1e-3F, in, out);
  for (int n = 0; n < kRow; ++n) {
    double plain = weights[kDepth * kRow + n];
    for (int j = 0; j < kDepth; ++j) {
      plain += double{in[j]} * weights[j * kRow + n];
    }
    ASSERT_NEAR(out[n], 1e-3 * plain, kTolerance);
  }
}

TEST_P(CancellerKernel, ARecurrentUnitRenewsItsState) {
  const Rows in = random_rows(7, 1);  // The gates, and the last state.
  Rows gates = in;
  Signal state(kRow);
  echo::renew_state(gates[0], in[6], state);
  const auto sigmoid = [](double x) { return 1 / (1 + std::exp(-x)); };
  for (int i = 0; i < kRow; ++i) {
    const double candidate = sigmoid(in[2][i] + sigmoid(in[0][i] + in[3][i]) * in[5][i]);
    ASSERT_NEAR(state[i], std::lerp(in[6][i], 2 * candidate - 1, sigmoid(in[1][i] + in[4][i])),
                kTolerance);
  }
}

TEST_P(CancellerKernel, SigmoidsLogarithmsAndExponentials) {
  const Signal in = scaled(white_noise(std::size_t{8} * kRow), 60);
  Samples sigmoids = to_samples(in);
  echo::take_sigmoid(sigmoids);
  Samples logarithms = to_samples(in);
  std::ranges::transform(in, logarithms.begin(), [](float x) { return std::exp(x); });
  echo::take_logarithm(logarithms);
  for (int i = 0; i < std::ssize(in); ++i) {
    ASSERT_NEAR(sigmoids[i], 1 / (1 + std::exp(-double{in[i]})), 1e-4) << in[i];
    ASSERT_NEAR(logarithms[i], in[i], kTolerance);
  }

  echo::Spectrum spectrum(kRow);
  std::copy_n(in.begin(), 2 * kRow, spectrum.re());
  echo::take_exponential(spectrum);
  for (int k = 0; k < kRow; ++k) {
    const Complex plain = std::exp(Complex(in[k], in[kRow + k]));
    ASSERT_LT(std::abs(Complex(spectrum.re()[k], spectrum.im()[k]) / plain - 1.0), kTolerance);
  }
}

TEST_P(CancellerKernel, WindowedSums) {
  const Signal values = white_noise(100, 1);
  const Signal weights = white_noise(100, 2);
  constexpr std::array<echo::Window, 3> kWindows = {{{3, 16, 5}, {50, 0, 0}, {7, 48, 16}}};
  std::array<float, kWindows.size()> sums{};
  echo::sum_windows(values.data(), kWindows, weights.data(), sums.data());
  for (int index = 0; const echo::Window& window : kWindows) {
    double plain = 0;
    for (int i = 0; i < window.count; ++i) {
      plain += double{values[window.first + i]} * weights[window.weights + i];
    }
    EXPECT_NEAR(sums[index++], plain, kTolerance / 10);
  }
}

}  // namespace
}  // namespace stereodecorr::test
