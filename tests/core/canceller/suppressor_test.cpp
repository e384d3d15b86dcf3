// The suppressor's stages alone, and its network against the trainer's.

#include "canceller/suppressor/suppressor.h"

#include <array>
#include <cmath>
#include <limits>

#include "canceller/calls.h"
#include "targets.h"

namespace stereodecorr::test {
namespace {

using echo::Banded;
using echo::Features;
using echo::kBands;

constexpr int kTraceBlocks = 40;
// The trainer's shares after the first block of trace_features(), and after the last.
constexpr float kTrace[] = {
#include "canceller/network_trace.inc"
};

// As in tools/train/export.py.
Features trace_features(int block) {
  Features features{};
  std::int64_t number = std::int64_t{block} * (Features::kRows * kBands + Features::kSigns);
  const auto next = [&] {
    const std::int64_t angle = number * number % 1009;
    ++number;
    return static_cast<float>(std::sin(angle));
  };
  for (Banded& row : features.rows) {
    std::ranges::generate(row, next);
  }
  std::ranges::generate(features.signs, next);
  return features;
}

Signal flattened(const echo::Shares& shares) {
  Signal values;
  for (const Banded& output : {shares.near, shares.voice, shares.steady}) {
    values.insert(values.end(), output.begin(), output.end());
  }
  values.push_back(shares.speech);
  return values;
}

FOR_EACH_TARGET(Network);

TEST_P(Network, AnswersAsTheTrainerDoes) {
  echo::Network network;
  Signal answers = flattened(network.step(trace_features(0)));
  for (int block = 1; block < kTraceBlocks - 1; ++block) {
    network.step(trace_features(block));
  }
  const Signal last = flattened(network.step(trace_features(kTraceBlocks - 1)));
  answers.insert(answers.end(), last.begin(), last.end());
  ASSERT_EQ(answers.size(), std::size(kTrace));
  EXPECT_LT(peak(minus(answers, {std::begin(kTrace), std::end(kTrace)})), 1e-3);
}

class SuppressorStage : public ::testing::Test {
 protected:
  // The features of a block after a second of both signals.
  Features features_of(const Signal& error, const Signal& estimate) {
    echo::BandMeter meter(workspace, bands);
    echo::VoicingMeter voicing(blocks);
    echo::FeatureFinder finder(blocks);
    const echo::RecentPlayback played;
    for (std::size_t from = 0; from < at(1); from += blocks.frames) {
      finder.update(meter.measure(&error[from], &estimate[from], nullptr),
                    voicing.measure(&error[from], &played.fine), played, {.playing = true});
    }
    return finder.latest();
  }

  // `gain_at` gives a bin's gain from its frequency and its block's number.
  template <class GainAt>
  Signal filtered(const Signal& input, const GainAt& gain_at) {
    echo::SpectralGain stage(workspace);
    Signal output = input;
    Samples log_gains(blocks.row);
    for (std::size_t end = blocks.size; end <= input.size(); end += blocks.frames) {
      for (int k = 0; k < blocks.row; ++k) {
        log_gains[k] = std::log(gain_at(k * kCallRate / blocks.size, end / blocks.frames));
      }
      stage.apply(&input[end - blocks.size], log_gains, &output[end - blocks.frames]);
    }
    return {output.begin() + at(0.1), output.end()};
  }

  echo::Workspace workspace{kCallRate};
  const echo::Blocks& blocks = workspace.blocks;
  echo::Bands bands{blocks};
};

TEST(Bands, LieAtTheSameFrequenciesAtEveryRate) {
  for (const int rate_hz : {8000, 16000, 44100, 48000, 96000}) {
    const echo::Blocks blocks(rate_hz);
    const echo::Bands bands(blocks);
    Samples hz(blocks.row);
    for (int k = 0; k < blocks.bins; ++k) {
      hz[k] = static_cast<float>(k * rate_hz) / static_cast<float>(blocks.size);
    }
    const Banded centres = bands.gather(hz);
    EXPECT_NEAR(centres[20], 1763, 15) << rate_hz;
    EXPECT_EQ(centres.back() > 0, rate_hz > 40000) << rate_hz;
    Samples spread(blocks.row);
    bands.spread(centres, spread);
    EXPECT_NEAR(spread[blocks.bin(3000)], hz[blocks.bin(3000)], 15) << rate_hz;
  }
}

TEST_F(SuppressorStage, FeaturesAssumeNoLevel) {
  const Signal error = with_noise(voice(1, 1));
  const Signal estimate = with_noise(voice(1, 2));
  const Features usual = features_of(error, estimate);
  for (const float gain : {1e-3F, 30.0F}) {
    const Features other = features_of(scaled(error, gain), scaled(estimate, gain));
    for (int value = 0; value < Features::kRows * kBands; ++value) {
      const int row = value / kBands;
      ASSERT_NEAR(other.rows[row][value % kBands], usual.rows[row][value % kBands], 0.02) << row;
    }
  }
}

TEST_F(SuppressorStage, FeaturesAreBoundedWhateverComes) {
  for (const float sample : {0.0F, 1e-30F, 1e30F, std::numeric_limits<float>::quiet_NaN()}) {
    for (const Banded& row : features_of(Signal(at(1), sample), white_noise(at(1))).rows) {
      EXPECT_TRUE(std::ranges::all_of(row, [](float value) {
        return std::abs(value) <= Features::kLargest;
      })) << sample;
    }
  }
}

TEST_F(SuppressorStage, APitchIsFoundInAVowelAndNotInNoise) {
  const auto voicing_of = [&](const Signal& sound) {
    echo::VoicingMeter meter(blocks);
    echo::Voicing voicing{};
    for (std::size_t from = 0; from < sound.size(); from += blocks.frames) {
      voicing = meter.measure(&sound[from], nullptr);
    }
    return voicing;
  };
  const auto pulses = [](std::size_t period) {
    Signal sound(at(0.16));
    for (std::size_t n = 0; n < sound.size(); n += period) {
      sound[n] = 0.5F;
    }
    return sound;
  };
  const echo::Voicing high = voicing_of(pulses(70));
  const echo::Voicing noise = voicing_of(white_noise(at(0.16)));
  EXPECT_NEAR(high.pitch - voicing_of(pulses(140)).pitch, 1, 0.05);
  EXPECT_GT(high.strength, noise.strength + 2);
  EXPECT_GT(echo::speech_level(high.periodic), echo::speech_level(noise.periodic) + 0.5);
}

TEST_F(SuppressorStage, GainsCutOneBandAndKeepAnother) {
  const auto gain_db = [&](double hz) {
    const Signal tone = sine(hz, at(1), kCallRate);
    return level_db(filtered(tone, [](int bin_hz, auto) { return bin_hz < 1600 ? 0.01F : 1; })) -
           level_db(tone);
  };
  EXPECT_NEAR(gain_db(500), -40, 2);
  EXPECT_NEAR(gain_db(3000), 0, 0.2);
}

// A gain that stepped at each block would leave the far bins only some 30 dB down.
TEST_F(SuppressorStage, GainsThatChangeWithEveryBlockDoNotSplatter) {
  const Signal output = filtered(sine(500, at(2), kCallRate), [](int bin_hz, std::size_t block) {
    return (block + bin_hz / 300) % 2 == 0 ? 0.1F : 1;
  });
  const CrossSpectrum spectrum(output, output, kCallRate);
  EXPECT_LT(spectrum.density_db(2000, 7900), spectrum.density_db(400, 600) - 60);
}

TEST_F(SuppressorStage, ComfortNoiseHasThePowerAskedForAndEnds) {
  echo::ComfortNoise noise(workspace, 0);
  Samples power(blocks.row);
  std::fill_n(power.data(), blocks.bin(2000), 1e-4F);
  Signal output(at(2));
  for (std::size_t from = 0; from < output.size(); from += blocks.frames) {
    noise.add(from < at(1.6) ? power : echo::RowIn(), &output[from]);
  }
  EXPECT_NEAR(level_db(part(output, at(0.1), at(1.6))), 10 * std::log10(1e-4 / 4), 0.5);
  EXPECT_EQ(peak(part(output, at(1.62), at(2))), 0);
}

}  // namespace
}  // namespace stereodecorr::test
