// Each instruction set that this machine has, against a plain statement of the conversions.

#include <audio/conversion_kernels.h>
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <random>
#include <vector>

namespace stereodecorr::gst {
namespace {

// Every count up to here is tried: below, at and beyond a few of the widest vectors.
constexpr std::size_t kMaxCount = 70;

std::int32_t plain_quantise(float sample, int depth_bits) {
  const double full_scale = std::ldexp(1.0, depth_bits - 1);
  return static_cast<std::int32_t>(
      std::clamp(std::nearbyint(sample * full_scale), -full_scale, full_scale - 1));
}

class EachTarget : public testing::TestWithParam<std::int64_t> {
 protected:
  EachTarget() { hwy::SetSupportedTargetsForTest(GetParam()); }
  ~EachTarget() override { hwy::SetSupportedTargetsForTest(0); }

  // Ordinary samples, mixed with the limits, values beyond them and ties between two steps.
  std::vector<float> floats(std::size_t count, int depth_bits) {
    const float step = std::ldexp(1.0F, 1 - depth_bits);
    const std::vector<float> edges = {0,        -0.0F,     1,           -1,           1 - step,
                                      step / 2, -step / 2, 1.5F * step, -2.5F * step, 1 - step / 2,
                                      1e7F,     -1e7F,     1e-40F};
    std::vector<float> samples(count);
    std::ranges::generate(samples, [&] {
      return random_() % 2 == 0 ? edges[random_() % edges.size()]
                                : std::uniform_real_distribution<float>(-1.2F, 1.2F)(random_);
    });
    return samples;
  }

  std::vector<std::int32_t> words(std::size_t count) {
    std::vector<std::int32_t> result(count);
    std::ranges::generate(result, [&] { return static_cast<std::int32_t>(random_()); });
    return result;
  }

  std::mt19937 random_{1};
};

TEST_P(EachTarget, SplitsS16) {
  for (std::size_t frames = 0; frames <= kMaxCount; ++frames) {
    const std::vector<StereoS16> in = words(frames);
    std::vector<float> left(frames);
    std::vector<float> right(frames);
    split_stereo(in.data(), left.data(), right.data(), frames);
    for (std::size_t i = 0; i < frames; ++i) {
      ASSERT_EQ(left[i], static_cast<std::int16_t>(in[i]) / 32768.0);
      ASSERT_EQ(right[i], static_cast<std::int16_t>(in[i] >> 16) / 32768.0);
    }
  }
}

TEST_P(EachTarget, SplitsAndJoinsAnyNumberOfChannels) {
  for (const std::size_t channels : {2, 3, 4, 6, 9, 64}) {
    for (std::size_t frames = 0; frames <= kMaxCount; ++frames) {
      const std::vector<float> in = floats(frames * channels, 16);
      std::vector<std::vector<float>> planes(channels, std::vector<float>(frames));
      std::vector<float*> pointers(channels);
      std::ranges::transform(planes, pointers.begin(), [](auto& plane) { return plane.data(); });
      split_channels(in.data(), pointers, frames);
      for (std::size_t i = 0; i < in.size(); ++i) {
        ASSERT_EQ(planes[i % channels][i / channels], in[i]);
      }
      std::vector<float> out(in.size());
      join_channels(pointers, out.data(), frames);
      ASSERT_EQ(out, in);
    }
  }
}

TEST_P(EachTarget, JoinsS16) {
  for (std::size_t frames = 0; frames <= kMaxCount; ++frames) {
    const std::vector<float> left = floats(frames, 16);
    const std::vector<float> right = floats(frames, 16);
    std::vector<StereoS16> out(frames);
    join_stereo(left.data(), right.data(), out.data(), frames);
    for (std::size_t i = 0; i < frames; ++i) {
      ASSERT_EQ(static_cast<std::int16_t>(out[i]), plain_quantise(left[i], 16)) << left[i];
      ASSERT_EQ(out[i] >> 16, plain_quantise(right[i], 16)) << right[i];
    }
  }
}

TEST_P(EachTarget, SplitsAndJoinsF32) {
  for (std::size_t frames = 0; frames <= kMaxCount; ++frames) {
    const std::vector<float> in = floats(2 * frames, 24);
    std::vector<float> left(frames);
    std::vector<float> right(frames);
    split_stereo(in.data(), left.data(), right.data(), frames);
    for (std::size_t i = 0; i < frames; ++i) {
      ASSERT_EQ(left[i], in[2 * i]);
      ASSERT_EQ(right[i], in[2 * i + 1]);
    }
    std::vector<float> out(2 * frames);
    join_stereo(left.data(), right.data(), out.data(), frames);
    ASSERT_EQ(out, in);
  }
}

TEST_P(EachTarget, ConvertsFromIntegers) {
  for (std::size_t count = 0; count <= kMaxCount; ++count) {
    const std::vector<std::int32_t> in = words(count);
    std::vector<float> out(count);
    int_to_float(in.data(), out.data(), count);
    for (std::size_t i = 0; i < count; ++i) {
      ASSERT_EQ(out[i], static_cast<float>(std::ldexp(in[i], -31)));
    }
  }
}

TEST_P(EachTarget, ConvertsToIntegersOfEveryDepth) {
  for (const int depth : {8, 16, 18, 20, 24, 32}) {
    for (std::size_t count = 0; count <= kMaxCount; ++count) {
      const std::vector<float> in = floats(count, depth);
      std::vector<std::int32_t> out(count);
      float_to_int(in.data(), depth, out.data(), count);
      for (std::size_t i = 0; i < count; ++i) {
        ASSERT_EQ(out[i], plain_quantise(in[i], depth) << (32 - depth))
            << std::hexfloat << in[i] << " at " << depth << " bits";
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(ConversionKernels, EachTarget,
                         testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& test) { return hwy::TargetName(test.param); });

}  // namespace
}  // namespace stereodecorr::gst
