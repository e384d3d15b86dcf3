// The two methods' filters, and the overlap-add engine with a filter held still.

#include <cmath>
#include <numbers>

#include "decorrelator/channel_pair.h"
#include "signals.h"

namespace stereodecorr::test {
namespace {

using std::numbers::pi;

Complex p_at(const AllPass& filter, double omega) {
  Complex sum = 0;
  for (int j = 0; j < filter.tap_count; ++j) {
    sum += double{filter.taps.at(j)} *
           std::polar(1.0, -omega * (filter.first_lag + j * filter.stride));
  }
  return sum;
}

Complex response(const AllPass& filter, double omega) {
  const Complex denominator = 1.0 + p_at(filter, omega);
  return std::polar(1.0, -omega * filter.delay_frames) * std::conj(denominator) / denominator;
}

void expect_stable_and_causal(const AllPass& filter, double bound) {
  ASSERT_GE(filter.first_lag, 1);
  ASSERT_LE(filter.first_lag + (filter.tap_count - 1) * filter.stride, filter.delay_frames);
  for (int step = 0; step <= 64; ++step) {
    ASSERT_LT(std::abs(p_at(filter, pi * step / 64 / filter.stride)), bound);
  }
}

Planes with_frozen_filters(const Signal& input, const AllPassPair& filters, Family family) {
  const Workspace workspace(kRate);
  const int hop = workspace.grid.hop;
  FilterStage stage(hop, Mirrored::delay_frames(kRate));
  std::array<Samples, 2> copy{Samples(hop), Samples(hop)};
  const Samples no_noise(hop);
  Planes planes(2, input);
  stage.reset(filters, family);
  for (std::size_t at = 0; at < input.size(); at += hop) {
    stage.begin_hop(filters, family, workspace.filter, {copy[0].data(), copy[1].data()},
                    {no_noise.data(), no_noise.data()});
    stage.process(0, hop, &planes[0][at], &planes[1][at]);
  }
  return planes;
}

void expect_all_pass(const AllPassPair& filters, Family family, double tolerance_db) {
  for (const double hz : {100, 700, 1500, 3100, 6400, 13000, 21000}) {
    const Signal input = sine(hz, 200 * kMs);
    for (const Signal& output : with_frozen_filters(input, filters, family)) {
      EXPECT_NEAR(level_db(part(output, 100 * kMs, 200 * kMs)), level_db(input), tolerance_db)
          << hz;
    }
  }
}

TEST(Scal, IsThePapersFilterWithTheSignCorrected) {
  const double alpha = -0.6;
  const double beta = 0.36;
  for (int order = 5; order <= 10; ++order) {
    const AllPass filter =
        Scal(44100).filter(static_cast<float>(alpha), static_cast<float>(beta), order);
    for (const double omega : {0.01, 0.3, 1.0, 2.9}) {
      const auto z = [=](int power) { return std::polar(1.0, omega * power); };
      const Complex paper = (alpha * (1.0 - beta * z(-1)) + z(-order)) /
                            (1.0 + alpha * (z(-order) - beta * z(-order + 1)));
      EXPECT_LT(std::abs(response(filter, omega) - paper * z(order - 10)), 1e-5);
    }
  }
}

TEST(Scal, WalksWithinItsBoundsAndReachesBoth) {
  Scal scal(44100);
  Random random(1);
  scal.reset(random);
  const float bound = Scal::max_depth(0.36F);
  AllPass last = scal.next(0.36F, random)[0];
  std::vector<float> depths;
  std::vector<int> orders;
  for (int window = 0; window < 1000; ++window) {
    const AllPass filter = scal.next(0.36F, random)[0];
    EXPECT_LE(std::abs(filter.taps[1] - last.taps[1]), 0.6001F);
    EXPECT_LE(std::abs(filter.first_lag - last.first_lag), 1);
    depths.push_back(filter.taps[1]);
    orders.push_back(filter.first_lag + 1);
    last = filter;
  }
  EXPECT_FLOAT_EQ(std::ranges::min(depths), -bound);
  EXPECT_FLOAT_EQ(std::ranges::max(depths), bound);
  EXPECT_EQ(std::ranges::min(orders), 5);
  EXPECT_EQ(std::ranges::max(orders), 10);
}

TEST(Filters, AreStableAtEveryTiltAndRate) {
  Random random(1);
  for (const int rate_hz : {8000, 11025, 13000, 16000, 24000, 24001, 44100, 48000, 67000, 384000}) {
    Scal scal(rate_hz);
    Mirrored deepest(rate_hz, 0, true);
    scal.reset(random);
    for (int percent = 0; percent <= 100; percent += 5) {
      SCOPED_TRACE(::testing::Message() << rate_hz << " Hz, tilt " << percent << "%");
      const float tilt = static_cast<float>(percent) / 100;
      for (int window = 0; window < 12; ++window) {
        expect_stable_and_causal(scal.next(tilt, random)[0], 1);
        expect_stable_and_causal(deepest.next(tilt, {1, 1}, {}, random)[0], 0.95);
      }
    }
  }
}

TEST(Mirrored, ShiftsTheChannelsOppositeWaysAndSparesTheLowBand) {
  Mirrored mirrored(kRate, 0, false);
  const auto rms_phase_difference = [&](double hz) {
    const double omega = 2 * pi * hz / kRate;
    const Complex undelay = std::polar(1.0, omega * Mirrored::delay_frames(kRate));
    double sum = 0;
    for (int step = 0; step < 16; ++step) {
      const auto [left, right] = mirrored.filters(1, 0, 1, static_cast<float>(step * pi / 8), 1);
      const double left_shift = std::arg(response(left, omega) * undelay);
      const double right_shift = std::arg(response(right, omega) * undelay);
      EXPECT_LE(left_shift * right_shift, 1e-12);
      sum += std::pow(left_shift - right_shift, 2);
    }
    return std::sqrt(sum / 16) * 180 / pi;
  };
  for (int hz = 100; hz <= 1000; hz += 100) {
    EXPECT_LT(rms_phase_difference(hz), 10) << hz;
  }
  // Half the tap rate, 12 kHz, is a narrow null: every tap is real there.
  for (int hz = 4000; hz <= 11500; hz += 250) {
    EXPECT_GT(rms_phase_difference(hz), 45) << hz;
    EXPECT_GT(rms_phase_difference(24000 - hz), 45) << hz;
  }
}

// The filter is exact, but its group delay shifts the analysis window against the synthesis window.
TEST(FilterStage, AFrozenScalFilterIsAllPass) {
  const Scal scal(kRate);
  expect_all_pass({scal.filter(0.7F, 0.36F, 5), scal.filter(-0.7F, 0.36F, 11)}, Family::kScal, 0.2);
}

TEST(FilterStage, AFrozenMirroredFilterIsAllPass) {
  expect_all_pass(Mirrored(kRate, 0, false).filters(0, 1, 1, 2, 1), Family::kMirrored, 0.001);
}

TEST(FilterStage, ADepthOfZeroGivesTheDelayedInput) {
  const Signal input = white_noise(100 * kMs);
  const Scal scal(kRate);
  const AllPassPair mirrored = Mirrored(kRate, 0, false).filters(0, 0, 0, 0, 0);
  for (const auto& [filters, family] :
       {std::pair{AllPassPair{scal.filter(0, 0.36F, 5), scal.filter(0, 0.36F, 11)}, Family::kScal},
        std::pair{mirrored, Family::kMirrored}}) {
    for (const Signal& output : with_frozen_filters(input, filters, family)) {
      EXPECT_LT(peak(minus(output, delayed(input, filters[0].delay_frames))), 2e-7);
    }
  }
}

}  // namespace
}  // namespace stereodecorr::test
