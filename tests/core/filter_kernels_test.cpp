// The time-domain kernels against plain statements of their equations, in double precision.

#include <algorithm>
#include <cmath>

#include "decorrelator/channel_pair.h"
#include "decorrelator/kernels/half_band.h"
#include "targets.h"

namespace stereodecorr::test {
namespace {

// For signals with an RMS of 0.1: about -94 dB.
constexpr double kTolerance = 2e-6;

// One window's filter in direct form II.
struct PlainChain {
  int lag(int tap) const { return filter.first_lag + tap * filter.stride; }

  double step(double x) {
    double w = x;
    for (int j = 0; j < filter.tap_count; ++j) {
      w -= filter.taps.at(j) * past[past.size() - lag(j)];
    }
    past.push_back(w);
    const std::size_t delayed = past.size() - 1 - filter.delay_frames;
    double y = past[delayed];
    for (int j = 0; j < filter.tap_count; ++j) {
      y += filter.taps.at(j) * past[delayed + lag(j)];
    }
    return y;
  }

  AllPass filter;
  std::vector<double> past = std::vector<double>(400);
};

struct Window {
  AllPassPair filters;
  Family family;
};

// Window 0 only ends; window k + 1 begins with hop k.
Signal plain_overlap_add(const Signal& input, const std::vector<Window>& windows, int channel,
                         int hop) {
  const double wait = tuning::kFadeWait * hop;
  // Half a window, as frame n goes from `from` to `to`.
  const auto slope = [](int n, double from, double to) {
    return std::clamp((n + 0.5 - from) / (to - from), 0.0, 1.0) / 2;
  };
  Signal output;
  PlainChain beginning{windows[0].filters.at(channel)};
  for (std::size_t k = 0; k + 1 < windows.size(); ++k) {
    const Family family =
        windows[k].family == windows[k + 1].family ? windows[k].family : Family::kOther;
    PlainChain ending = beginning;
    beginning = family == Family::kMirrored ? ending : PlainChain{};
    beginning.filter = windows[k + 1].filters.at(channel);
    const int delay = beginning.filter.delay_frames;
    for (int n = 0; n < hop; ++n) {
      const double x = input[k * hop + n];
      double y = 0;
      if (family == Family::kScal) {
        const double before = slope(n, 0, hop - delay);
        const double after = slope(n, delay, hop);
        y = vorbis_window(0.5 + after) * ending.step(vorbis_window(0.5 + before) * x) +
            vorbis_window(after) * beginning.step(vorbis_window(before) * x);
      } else {
        const double opened = family == Family::kMirrored ? 1 : hann_window(slope(n, 0, wait / 2));
        y = std::lerp(ending.step(x), beginning.step(opened * x), hann_window(slope(n, wait, hop)));
      }
      output.push_back(static_cast<float>(y));
    }
  }
  return output;
}

// Every family follows itself and each of the others.
std::vector<Window> varied_windows(int rate_hz) {
  Random random(3);
  Scal scal(rate_hz);
  Mirrored mirrored(rate_hz, 0, false);
  scal.reset(random);
  const int delay = Mirrored::delay_frames(rate_hz);
  const AllPass plain{.delay_frames = delay, .first_lag = delay};
  std::vector<Window> windows;
  for (const char kind : std::string_view("ssssmmmmsspmppss")) {
    if (kind == 's') {
      windows.push_back({scal.next(0.3F, random), Family::kScal});
    } else if (kind == 'm') {
      windows.push_back({mirrored.next(0.3F, {1, 1}, {}, random), Family::kMirrored});
    } else {
      windows.push_back({{plain, plain}, Family::kOther});
    }
  }
  return windows;
}

FOR_EACH_TARGET(FilterKernel);

TEST_P(FilterKernel, MatchesPlainOverlapAdd) {
  for (const int rate_hz : {8000, 11025, 32000, 44100, 48000, 96000}) {
    const Workspace workspace(rate_hz);
    const int hop = workspace.grid.hop;
    const std::vector<Window> windows = varied_windows(rate_hz);
    const std::size_t frames = (windows.size() - 1) * hop;
    const Planes input = {white_noise(frames, 1), white_noise(frames, 2)};
    const Signal noise = white_noise(frames, 3);

    Planes output = input;
    FilterStage stage(hop, Mirrored::delay_frames(rate_hz));
    std::array<Samples, 2> copy{Samples(hop), Samples(hop)};
    stage.reset(windows[0].filters, windows[0].family);
    for (std::size_t k = 0; k + 1 < windows.size(); ++k) {
      const Samples hop_noise = to_samples(part(noise, k * hop, (k + 1) * hop));
      stage.begin_hop(windows[k + 1].filters, windows[k + 1].family, workspace.filter,
                      {copy[0].data(), copy[1].data()}, {hop_noise.data(), hop_noise.data()});
      stage.process(0, hop, &output[0][k * hop], &output[1][k * hop]);
    }
    for (int c = 0; c < 2; ++c) {
      const Signal expected = plain_overlap_add(input[c], windows, c, hop);
      EXPECT_LT(peak(minus(minus(output[c], noise), expected)), kTolerance) << rate_hz;
    }
  }
}

TEST_P(FilterKernel, GivesTheSameBitsFrameByFrame) {
  for (const Method method : {Method::kScal, Method::kMirrored}) {
    Planes planes = {white_noise(3000, 1), white_noise(3000, 2)};
    planes[0][77] = NAN;
    const Planes whole = processed(planes, {method}, 44100);
    Decorrelator decorrelator({.rate_hz = 44100}, {method});
    for (std::size_t at = 0; at < planes[0].size(); ++at) {
      play(decorrelator, planes, at, at + 1);
    }
    EXPECT_TRUE(same_bits(planes, whole));
    EXPECT_LT(peak(planes[0]), 1);
  }
}

TEST_P(FilterKernel, TheWholeCoreAgreesWithTheBestTarget) {
  for (const Method method : {Method::kScal, Method::kMirrored}) {
    const Planes input = {white_noise(200 * kMs, 1), white_noise(200 * kMs, 2)};
    hwy::SetSupportedTargetsForTest(0);
    const Planes best = processed(input, {method});
    hwy::SetSupportedTargetsForTest(GetParam());
    EXPECT_LT(peak(minus(processed(input, {method})[1], best[1])), 1e-4);
  }
}

// Convolves with the step's whole impulse response.
Signal plain_half_band(const Signal& input, bool sharp) {
  const HalfBand step(1, sharp);
  const std::size_t count = sharp ? HalfBand::kSharpTaps : HalfBand::kRelaxedTaps;
  const std::size_t middle = 2 * count - 1;
  std::vector<double> response(2 * middle + 1);
  response[middle] = 0.5;
  for (std::size_t j = 0; j < count; ++j) {
    response[middle - 2 * j - 1] = response[middle + 2 * j + 1] = step.taps.at(j);
  }
  Signal output;
  for (std::size_t n = 0; n < input.size(); ++n) {
    double sum = 0;
    for (std::size_t k = 0; k < response.size() && k <= n; ++k) {
      sum += response[k] * input[n - k];
    }
    output.push_back(static_cast<float>(sum));
  }
  return output;
}

constexpr int kLowHop = 110;
constexpr int kHalvings = 3;
constexpr int kHighHop = kLowHop << kHalvings;

Signal hop_by_hop(void (HalfBandCascade::*run)(const float*, float*), const Signal& input,
                  int in_hop, int out_hop) {
  HalfBandCascade cascade(kLowHop, kHalvings);
  Samples out(out_hop);
  Signal output;
  for (std::size_t at = 0; at < input.size(); at += in_hop) {
    (cascade.*run)(to_samples(part(input, at, at + in_hop)).data(), out.data());
    output.insert(output.end(), out.data(), out.data() + out_hop);
  }
  return output;
}

FOR_EACH_TARGET(HalfBandKernel);

TEST_P(HalfBandKernel, DecimatesByFilteringAndDroppingSamples) {
  const Signal input = white_noise(std::size_t{3} * kHighHop);
  Signal expected = input;
  for (int step = kHalvings - 1; step >= 0; --step) {
    const Signal filtered = plain_half_band(expected, step == 0);
    expected.resize(filtered.size() / 2);
    for (std::size_t n = 0; n < expected.size(); ++n) {
      expected[n] = filtered[2 * n];
    }
  }
  EXPECT_LT(peak(minus(hop_by_hop(&HalfBandCascade::decimate, input, kHighHop, kLowHop), expected)),
            kTolerance);
}

TEST_P(HalfBandKernel, InterpolatesByInsertingZerosAndFiltering) {
  const Signal input = white_noise(std::size_t{3} * kLowHop);
  Signal expected = input;
  for (int step = 0; step < kHalvings; ++step) {
    Signal spread(2 * expected.size());
    for (std::size_t n = 0; n < expected.size(); ++n) {
      spread[2 * n] = 2 * expected[n];
    }
    expected = plain_half_band(spread, step == 0);
  }
  EXPECT_LT(
      peak(minus(hop_by_hop(&HalfBandCascade::interpolate, input, kLowHop, kHighHop), expected)),
      kTolerance);
}

}  // namespace
}  // namespace stereodecorr::test
