// Each stage of the canceller's alignment and filter alone.

#include <array>
#include <cmath>
#include <numbers>

#include "canceller/alignment/clock_tracker.h"
#include "canceller/alignment/delay_search.h"
#include "canceller/calls.h"
#include "canceller/filter/gain_match.h"
#include "canceller/filter/process_noise.h"
#include "canceller/filter/subtractor.h"
#include "canceller/kernels/vectors.h"
#include "canceller/recovery/stored_filter.h"

namespace stereodecorr::test {
namespace {

using echo::Blocks;
using echo::Spectrum;

constexpr int kPartitions = 16;

// Two loudspeakers of noise, and the means to hold a microphone's blocks against a filter.
class Stage : public ::testing::Test {
 protected:
  Stage() {
    playback.append(std::array<const float*, 2>{played[0].data(), played[1].data()}, 0, at(4));
  }

  const float* block(const Signal& signal) const { return &signal[number * blocks.frames]; }

  Signal emphasised(const Signal& signal) const {
    return minus(signal, scaled(delayed(signal, 1), blocks.emphasis));
  }

  Spectrum spectrum_of(const float* samples) {
    Spectrum spectrum(blocks.row);
    workspace.transform_block(samples, spectrum);
    return spectrum;
  }

  Samples power_of(const Spectrum& spectrum) const {
    Samples rough(blocks.row);
    Samples power(blocks.row);
    echo::find_power(spectrum, rough);
    echo::smooth(rough.data(), blocks.bins, power.data());
    return power;
  }

  using Effort = echo::KalmanFilter::Effort;

  Samples flat(float value) const {
    Samples row(blocks.row);
    std::fill_n(row.data(), blocks.bins, value);
    return row;
  }

  // Goes on by a block, and returns the spectrum of what the filter misses of it.
  Spectrum next_error(const Signal& heard) {
    ++number;
    far.advance(playback, static_cast<double>((number + 1) * blocks.frames), 1);
    filter.predict(far, unsure ? Effort::kUnsure : Effort::kLearning, prediction);
    const float* const estimate = workspace.last_block(prediction.echo);
    Signal error(blocks.frames);
    std::transform(block(heard), block(heard) + blocks.frames, estimate, error.begin(),
                   std::minus());
    return spectrum_of(error.data());
  }

  // Returns the last error's power over the last that the filter expected.
  float learn(const Signal& heard, int count) {
    float ratio = 0;
    for (int i = 0; i < count; ++i) {
      const Spectrum error = next_error(heard);
      const Samples power = power_of(error);
      filter.correct(far, prediction, error, power, flat(i == 0 ? 1 : 0), 0);
      ratio =
          echo::sum(power.data(), blocks.bins) / echo::sum(prediction.expected.data(), blocks.bins);
    }
    return ratio;
  }

  double removed_db(const Signal& heard) {
    const float left = echo::sum(power_of(next_error(heard)).data(), blocks.bins);
    return 10 *
           std::log10(echo::sum(power_of(spectrum_of(block(heard))).data(), blocks.bins) / left);
  }

  echo::Workspace workspace{kCallRate};
  const Blocks& blocks = workspace.blocks;
  const Planes played = {white_noise(at(4), 1), white_noise(at(4), 2)};
  const Signal room =
      emphasised(plus(delayed(played[0], 150), scaled(delayed(played[1], 300), -0.5F)));
  echo::Playback playback{blocks, 2, static_cast<int>(at(4))};
  echo::FarFrames far{workspace, 2, std::max(kPartitions, echo::ProcessNoise::depth(blocks))};
  echo::KalmanFilter filter{workspace, 2, kPartitions};
  echo::Prediction prediction{blocks};
  bool unsure = true;
  std::ptrdiff_t number = -1;
};

TEST(Blocks, FitTheDelayAndTheTransformAtEveryRate) {
  for (int rate_hz = Canceller::kMinRateHz; rate_hz <= Canceller::kMaxRateHz; ++rate_hz) {
    const Blocks blocks(rate_hz);
    ASSERT_TRUE(blocks.seconds <= 0.01 && blocks.seconds > 0.0074) << rate_hz;
    ASSERT_TRUE(blocks.size >= 2 * Fft::kMinSize && blocks.size <= 2 * Fft::kMaxSize) << rate_hz;
    ASSERT_LE(2 * blocks.frames, blocks.size);
  }
}

TEST_F(Stage, PlaybackIsResampledWithoutTicks) {
  constexpr double kHz = 3000;
  constexpr double kStep = 1 + 300e-6;
  const Signal tone = sine(kHz, 5000, kCallRate);
  echo::Playback ring(blocks, 1, 1000);
  ring.append(std::array{tone.data()}, 0, tone.size());
  Signal frame(blocks.size);
  for (const double first : {4100.0, 4300.37, 4500.99}) {
    ring.resample(0, first, kStep, frame.data());
    for (int n = 0; n < blocks.size; ++n) {
      ASSERT_NEAR(frame[n],
                  0.5 * std::sin(2 * std::numbers::pi * kHz * (first + n * kStep) / kCallRate),
                  0.007);
    }
  }
}

TEST_F(Stage, PlaybackIsSilentWhereItIsGoneOrHidden) {
  const Signal ones(30, 1);
  echo::Playback ring(blocks, 1, 4);
  ring.append(std::array{ones.data()}, 0, ones.size());
  ring.set_horizon(29);
  Signal span(6, 9);
  ring.copy(0, 25, 6, span.data());
  EXPECT_EQ(span, (Signal{0, 1, 1, 1, 0, 0}));
}

TEST_F(Stage, FarFramesReadAgainWhatCameLate) {
  echo::FarFrames late(workspace, 2, kPartitions);
  EXPECT_EQ(late.power(), 0);
  for (const double end : {1000.0, 1000.0 + blocks.frames}) {
    playback.set_horizon(end > 1000 ? INT64_MAX : 900);
    late.advance(playback, end, 1);
  }
  far.jump(playback, 1000 + blocks.frames, 1);
  for (int k = 2; k < blocks.bins; ++k) {
    ASSERT_NEAR(late.spectra(1)[0].re()[k], far.spectra(1)[0].re()[k], 1e-4);
  }
  EXPECT_TRUE(late.sounding());
}

TEST_F(Stage, TheFilterLearnsAndExpectsWhatItMisses) {
  const float ratio = learn(room, 30);
  EXPECT_TRUE(ratio > 0.01 && ratio < 1) << ratio;
  learn(room, 200);
  EXPECT_GT(removed_db(room), 25);
}

TEST_F(Stage, TheFilterFadesARunawayBinAndSparesTheOthers) {
  constexpr int kRunaway = 2;
  constexpr int kOrdinary = 120;
  // Process noise and a false error put one bin far above the rest.
  learn(room, 150);
  Samples raised(blocks.row);
  Spectrum error(blocks.row);
  raised[kRunaway] = 1e4F;
  for (const float size : {0.0F, 100.0F}) {
    error.re()[kRunaway] = size;
    next_error(room);
    filter.correct(far, prediction, error, flat(1), raised, 0);
  }
  error.clear();
  const auto idle = [&](int count, double seconds) {
    for (int i = 0; i < count; ++i) {
      next_error(room);
      filter.correct(far, prediction, error, flat(1), flat(0), seconds);
    }
  };
  idle(100, 0);  // Until every partition has had the gradient constraint.
  Samples variance(blocks.row);
  Samples before(blocks.row);
  Samples after(blocks.row);
  filter.sum_path(0, variance, before);
  idle(200, 3);
  filter.sum_path(0, variance, after);
  EXPECT_LT(after[kRunaway], 0.5 * before[kRunaway]);
  EXPECT_GT(after[kOrdinary], 0.9 * before[kOrdinary]);
}

TEST_F(Stage, ASettledFilterLearnsOnlyInTheBinsThatAreSaidToHaveSound) {
  learn(room, 1);
  unsure = false;
  far.set_bins(blocks.bin(5000));
  learn(room, 100);
  Samples variance(blocks.row);
  Samples power(blocks.row);
  filter.sum_path(0, variance, power);
  EXPECT_GT(power[blocks.bin(4500)], 0.1);
  EXPECT_LT(power[blocks.bin(7500)], 0.01);
}

TEST_F(Stage, TheFilterIsScaledAndShifted) {
  learn(room, 200);
  filter.scale(3, 9);
  EXPECT_GT(removed_db(scaled(room, 3)), 25);
  filter.shift(-2);
  EXPECT_GT(removed_db(scaled(delayed(room, 2L * blocks.frames), 3)), 25);
  filter.shift(2);
  EXPECT_GT(removed_db(scaled(room, 3)), 25);
}

TEST_F(Stage, TheProcessNoiseRisesWithEchoAndNotWithAVoice) {
  echo::ProcessNoise noise(blocks, filter);
  echo::BlockError error(workspace);
  const auto most_variance = [&](const Signal& heard) {
    float most = 0;
    for (int i = 0; i < 150; ++i) {
      error.find(next_error(heard), Spectrum(blocks.row));
      error.remember();
      noise.update(far, prediction, error);
      most = std::max(most, noise.variance()[blocks.bin(1000)]);
    }
    return most;
  };
  EXPECT_EQ(most_variance(emphasised(voice(4, 1))), 0);
  const float variance = most_variance(scaled(room, 10));
  EXPECT_TRUE(variance > 10 && variance < 1000) << variance;
  EXPECT_GT(noise.correlation(), 0.2);
}

TEST_F(Stage, AWrongGainIsFoundAtOnceAndLastsAfterAWhile) {
  echo::GainMatch match(blocks);
  const auto verdict = [&](const Signal& error) {
    ++number;
    const Spectrum spectrum = spectrum_of(block(error));
    return match.update(spectrum_of(block(room)), spectrum, power_of(spectrum));
  };
  const echo::GainMatch::Verdict unrelated = verdict(white_noise(at(1), 3));
  EXPECT_TRUE(unrelated.gain == 1 && unrelated.confidence == 0);
  const Signal too_loud = scaled(room, -0.75F);
  const echo::GainMatch::Verdict first = verdict(too_loud);
  EXPECT_NEAR(first.gain, 0.25, 1e-4);
  EXPECT_FALSE(first.lasting);
  while (number < 100 && !verdict(too_loud).lasting) {
  }
  EXPECT_NEAR(static_cast<double>(number) * blocks.seconds, 0.1, 0.03);
}

TEST_F(Stage, AShiftIsMeasuredFromTheError) {
  const Signal tone = sine(1000, at(1), kCallRate);
  const Signal error = scaled(minus(delayed(tone, 1), tone), 0.1F);
  echo::ShiftEvidence evidence;
  for (number = 1; number < 20; ++number) {
    evidence.add(blocks, spectrum_of(block(tone)), spectrum_of(block(error)), flat(1), flat(0));
  }
  EXPECT_NEAR(evidence.shift / evidence.weight, 0.1, 0.03);
}

TEST_F(Stage, TheClockTrackerLocksOnAndCoasts) {
  echo::ClockTracker clock(blocks);
  const double growth = 250e-6 * blocks.frames;
  for (int i = 0; i < 2000; ++i) {
    const double weight = i < 1000 ? 100 : 0;
    clock.update({.weight = weight, .shift = weight * (i * growth - clock.delay())});
  }
  EXPECT_NEAR(clock.slope(), 250e-6, 1e-6);
  EXPECT_NEAR(clock.delay(), 2000 * growth, 0.1);
}

TEST_F(Stage, TheSearchFindsTheArrivalOnAnyMicrophoneAndOnlyChanceInAVoice) {
  echo::PlayedHistory history(workspace, 2);
  echo::DelaySearch search(blocks, 2, 2);
  const Signal near = emphasised(voice(4, 1));
  const auto strongest = [&](const Signal& second, int count) {
    for (int i = 0; i < count; ++i) {
      history.advance(playback, ++number, 0);
      search.listen(history, 0, spectrum_of(block(near)));
      search.listen(history, 1, spectrum_of(block(second)));
    }
    return search.strongest().value_or(echo::Candidate{});
  };
  const float chance = strongest(near, 200).strength;
  const echo::Candidate found = strongest(delayed(room, 12345), 50);
  EXPECT_LT(chance, 5);
  EXPECT_GT(found.strength, 2 * chance);
  EXPECT_NEAR(found.arrival, 12345 + 150, 0.2);
  EXPECT_EQ(found.microphone, 1);
}

TEST_F(Stage, TheStoredFilterRecognisesItsRoomAtAnotherDelayAndNoOther) {
  learn(room, 200);
  echo::StoredFilter stored(workspace, 2, kPartitions);
  for (int p = 0; p < kPartitions; ++p) {
    EXPECT_FALSE(stored.complete());
    stored.store(filter);
  }
  const auto shift_of = [&](const Signal& heard) {
    stored.begin_trial();
    std::optional<double> shift;
    for (int i = 0; i < 60 && !shift; ++i) {
      next_error(heard);
      shift = stored.listen(far, {block(heard), spectrum_of(block(heard)),
                                  echo::dot(block(heard), block(heard), blocks.frames)});
    }
    return shift;
  };
  EXPECT_NEAR(shift_of(scaled(delayed(room, 77), 0.3F)).value_or(0), 77, 0.2);
  EXPECT_EQ(shift_of(emphasised(plus(delayed(played[0], 200), delayed(played[1], 150)))),
            std::nullopt);
}

TEST_F(Stage, TheSubtractorUndoesTheEmphasisAndDropsAWrongEstimate) {
  echo::Subtractor subtractor(blocks);
  const auto restored = [&](const Signal& heard, const Signal& source) {
    Signal estimate = emphasised(source);
    for (std::size_t n = 0; n < at(1); n += blocks.frames) {
      subtractor.restore(&heard[n], true, &estimate[n]);
    }
    estimate.resize(at(1));
    return estimate;
  };
  const Signal missed = minus(restored(played[0], played[0]), played[0]);
  EXPECT_EQ(missed[0], -played[0][0]);  // It fades in.
  EXPECT_LT(peak(part(missed, blocks.frames / 8, at(1))), 1e-5);
  EXPECT_LT(level_db(restored(scaled(played[0], 0.01F), played[1])), level_db(played[1]) - 25);
}

TEST_F(Stage, TheSubtractorSeesAnEchoBeyondTheMicrophonesCeiling) {
  echo::Subtractor subtractor(blocks);
  Signal estimate = emphasised(played[0]);
  subtractor.restore(played[0].data(), true, estimate.data());
  EXPECT_FALSE(subtractor.clips(1));
  EXPECT_TRUE(subtractor.clips(0.5F));
}

}  // namespace
}  // namespace stereodecorr::test
