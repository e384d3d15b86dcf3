// The C functions against the C++ classes, and with every wrong argument.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <random>
#include <set>

#include "canceller/calls.h"
#include "stereodecorr_c.h"
#include "stereodecorr_call.h"

namespace stereodecorr::test {
namespace {

constexpr int kOk = STEREODECORR_OK;
constexpr int kNull = STEREODECORR_ERROR_NULL;
constexpr int kRange = STEREODECORR_ERROR_RANGE;
constexpr std::int64_t kNoTime = STEREODECORR_NO_TIME;

auto make_decorrelator(int channels, std::uint64_t lfe_channels = 0) {
  stereodecorr_decorrelator* made = nullptr;
  EXPECT_EQ(stereodecorr_decorrelator_create(kCallRate, channels, lfe_channels, 7, &made), kOk);
  return std::shared_ptr<stereodecorr_decorrelator>(made, stereodecorr_decorrelator_destroy);
}

auto make_call() {
  stereodecorr_call* made = nullptr;
  EXPECT_EQ(stereodecorr_call_create(kCallRate, 2, 2, 100, 7, &made), kOk);
  return std::shared_ptr<stereodecorr_call>(made, stereodecorr_call_destroy);
}

template <class Value, class Handle>
Value got(int (*get)(const Handle*, Value*), const std::shared_ptr<Handle>& handle) {
  Value value = -1;
  EXPECT_EQ(get(handle.get(), &value), kOk);
  return value;
}

// The same sound twice: interleaved for C, and as planes for C++.
template <class Sample>
struct Twins {
  static constexpr bool kFloat = std::is_same_v<Sample, float>;

  explicit Twins(Planes sound) : planes(std::move(sound)), samples(interleaved()) {
    for (std::size_t i = 0; i < samples.size(); ++i) {
      planes[i % planes.size()][i / planes.size()] =
          static_cast<float>(samples[i]) / (kFloat ? 1 : 32768);
    }
  }

  std::vector<Sample> interleaved() const {
    std::vector<Sample> result(planes.size() * planes[0].size());
    for (std::size_t i = 0; i < result.size(); ++i) {
      const float value = planes[i % planes.size()][i / planes.size()];
      result[i] = static_cast<Sample>(
          kFloat ? value : std::clamp(std::nearbyint(value * 32768), -32768.0F, 32767.0F));
    }
    return result;
  }

  Sample* for_c(std::size_t first) { return &samples[first * planes.size()]; }
  std::vector<float*> for_cpp(std::size_t first) {
    std::vector<float*> pointers;
    for (Signal& plane : planes) {
      pointers.push_back(&plane[first]);
    }
    return pointers;
  }
  bool agree() const { return samples == interleaved(); }

  Planes planes;
  std::vector<Sample> samples;
};

// Loud enough to saturate 16 bits.
template <class Sample>
void compare_decorrelators(int (*process)(stereodecorr_decorrelator*, Sample*, std::size_t)) {
  Twins<Sample> sound(Planes(3, scaled(voice(4, 1), 10)));
  const std::vector<Sample> input = sound.samples;
  const auto handle = make_decorrelator(3, 4);
  stereodecorr_decorrelator* const c = handle.get();
  Decorrelator cpp({kCallRate, 3, 4}, {}, 7);
  Settings settings;
  std::size_t done = 0;
  const auto step = [&](int status, std::size_t frames) {
    EXPECT_EQ(status, kOk);
    cpp.configure(settings);
    EXPECT_EQ(process(c, sound.for_c(done), frames), kOk);
    cpp.process(sound.for_cpp(done), frames);
    done += frames;
    EXPECT_EQ(got(stereodecorr_decorrelator_get_depth, handle), cpp.depth());
    EXPECT_EQ(got(stereodecorr_decorrelator_get_delay_frames, handle),
              delay_frames(settings.method, kCallRate));
  };
  step(kOk, 1);
  cpp.request_depth(0.25F);
  step(stereodecorr_decorrelator_request_depth(c, 0.25F), 9000);
  cpp.set_adaptive(false);
  step(stereodecorr_decorrelator_set_adaptive(c, 0), 3000);
  step(stereodecorr_decorrelator_set_tilt(c, settings.tilt = 0.2F), 3001);
  step(stereodecorr_decorrelator_set_noise_gain(c, settings.noise_gain = 2), 3002);
  settings.method = Method::kScal;
  step(stereodecorr_decorrelator_set_method(c, STEREODECORR_METHOD_SCAL), 3003);
  cpp.reseed(9);
  step(stereodecorr_decorrelator_reseed(c, 9), 3004);
  settings = find_preset("strong").value_or(Settings{});
  step(stereodecorr_decorrelator_set_preset(c, "strong"), 3005);
  cpp.reset();
  step(stereodecorr_decorrelator_reset(c), 3006);
  settings.bypass = true;
  step(stereodecorr_decorrelator_set_bypass(c, 1), 3007);
  EXPECT_TRUE(sound.agree());
  EXPECT_FALSE(sound.samples == input);
}

TEST(CInterface, TheDecorrelatorGivesTheSameBits) {
  compare_decorrelators(stereodecorr_decorrelator_process_s16);
  compare_decorrelators(stereodecorr_decorrelator_process_f32);
}

// Changes one setting of both, in turn.
int change_setting(int turn, stereodecorr_call* c, stereodecorr::Call& cpp) {
  switch (turn) {
    case 0:
      cpp.set_expect_echo(true);
      return stereodecorr_call_set_expect_echo(c, 1);
    case 4:
      cpp.set_noise_suppression(true);
      return stereodecorr_call_set_noise_suppression(c, 1);
    case 6:
      cpp.set_high_pass_filter(true);
      return stereodecorr_call_set_high_pass_filter(c, 1);
    case 8:
      cpp.set_gain_control(true, -15);
      return stereodecorr_call_set_gain_control(c, 1) | stereodecorr_call_set_target_level(c, -15);
    case 10:
      cpp.configure_canceller({.suppression = 0.9F});
      return stereodecorr_call_set_suppression(c, 0.9F);
    case 12:
      cpp.configure_decorrelator(find_preset("gentle").value_or(Settings{}));
      return stereodecorr_call_set_preset(c, "gentle");
    case 14:
      cpp.configure_decorrelator({Method::kScal, 0.1F, 3});
      return stereodecorr_call_set_method(c, STEREODECORR_METHOD_SCAL) |
             stereodecorr_call_set_tilt(c, 0.1F) | stereodecorr_call_set_noise_gain(c, 3);
    case 24:
      cpp.configure_decorrelator({Method::kScal, 0.1F, 3, true});
      cpp.configure_canceller({0.9F, true});
      return stereodecorr_call_set_decorrelator_bypass(c, 1) |
             stereodecorr_call_set_canceller_bypass(c, 1);
    default:
      return kOk;
  }
}

void expect_same_figures(const std::shared_ptr<stereodecorr_call>& c,
                         const stereodecorr::Call& cpp) {
  const Canceller::Stats stats = cpp.stats();
  EXPECT_EQ(got(stereodecorr_call_get_far_end, c) == 1, stats.far_end);
  EXPECT_EQ(got(stereodecorr_call_get_echo_found, c) == 1, stats.echo_found);
  EXPECT_EQ(got(stereodecorr_call_get_removed_db, c), stats.removed_db);
  EXPECT_EQ(got(stereodecorr_call_get_delay_ms, c), stats.delay_ms);
  EXPECT_EQ(got(stereodecorr_call_get_drift_ppm, c), stats.drift_ppm);
  EXPECT_EQ(got(stereodecorr_call_get_voice_probability, c), cpp.voice_probability());
  EXPECT_EQ(got(stereodecorr_call_get_voice_active, c) == 1, cpp.voice_active());
  EXPECT_EQ(got(stereodecorr_call_get_playback_delay_frames, c), cpp.playback_delay_frames());
  EXPECT_EQ(got(stereodecorr_call_get_microphone_delay_frames, c), cpp.microphone_delay_frames());
}

template <class Sample>
using Side = int (*)(stereodecorr_call*, Sample*, std::size_t, std::int64_t);

// In calls of up to half a second, which the C functions cut into many pieces.
template <class Sample>
void compare_calls(Side<Sample> play, Side<Sample> record, bool stamped) {
  Twins<Sample> far(far_end(8));
  const Signal near = delayed(voice(8, 5), at(3));
  Twins<Sample> heard({plus(echo_of(far.planes, 1), near), plus(echo_of(far.planes, 2), near)});
  const auto c = make_call();
  stereodecorr::Call cpp({kCallRate, 2, 2, 100}, 7);
  std::minstd_rand engine;
  int turn = 0;
  for (std::size_t done = 0, frames = 0; done < at(7.5); done += frames, ++turn) {
    frames = 1 + engine() % at(0.5);
    const auto time_ns = static_cast<std::int64_t>(done * 1'000'000'000 / kCallRate);
    const auto time = stamped ? std::optional(time_ns) : std::nullopt;
    ASSERT_EQ(change_setting(turn, c.get(), cpp), kOk);
    ASSERT_EQ(play(c.get(), far.for_c(done), frames, time.value_or(kNoTime)), kOk);
    ASSERT_EQ(record(c.get(), heard.for_c(done), frames, time.value_or(kNoTime)), kOk);
    cpp.play(far.for_cpp(done), frames, time);
    cpp.record(heard.for_cpp(done), frames, time);
    expect_same_figures(c, cpp);
  }
  EXPECT_GT(turn, 25);
  EXPECT_TRUE(cpp.stats().echo_found);
  EXPECT_TRUE(far.agree());
  EXPECT_TRUE(heard.agree());
}

TEST(CInterface, ACallGivesTheSameBitsAndFigures) {
  for (const bool stamped : {false, true}) {
    compare_calls(stereodecorr_call_play_s16, stereodecorr_call_record_s16, stamped);
    compare_calls(stereodecorr_call_play_f32, stereodecorr_call_record_f32, stamped);
  }
}

TEST(CInterface, AWrongFormatIsNamedAndLeavesNoHandle) {
  const auto call_status = [](int rate_hz, int loudspeakers, int microphones, int tail_ms) {
    const auto other = make_call();
    stereodecorr_call* made = other.get();
    const int status =
        stereodecorr_call_create(rate_hz, loudspeakers, microphones, tail_ms, 0, &made);
    EXPECT_EQ(made, nullptr);
    return status;
  };
  EXPECT_EQ(call_status(7999, 1, 1, 250), STEREODECORR_ERROR_RATE);
  EXPECT_EQ(call_status(96001, 1, 1, 250), STEREODECORR_ERROR_RATE);
  EXPECT_EQ(call_status(8000, 0, 1, 250), STEREODECORR_ERROR_CHANNELS);
  EXPECT_EQ(call_status(8000, 1, 9, 250), STEREODECORR_ERROR_CHANNELS);
  EXPECT_EQ(call_status(8000, 1, 1, 19), STEREODECORR_ERROR_TAIL);
  EXPECT_EQ(call_status(8000, 1, 1, 501), STEREODECORR_ERROR_TAIL);
  EXPECT_EQ(stereodecorr_call_create(8000, 1, 1, 250, 0, nullptr), kNull);

  stereodecorr_decorrelator* made = nullptr;
  EXPECT_EQ(stereodecorr_decorrelator_create(384001, 2, 0, 0, &made), STEREODECORR_ERROR_RATE);
  EXPECT_EQ(stereodecorr_decorrelator_create(8000, 1, 0, 0, &made), STEREODECORR_ERROR_CHANNELS);
  EXPECT_EQ(stereodecorr_decorrelator_create(8000, 65, 0, 0, &made), STEREODECORR_ERROR_CHANNELS);
  EXPECT_EQ(stereodecorr_decorrelator_create(8000, 2, 4, 0, &made), STEREODECORR_ERROR_CHANNELS);
  EXPECT_EQ(stereodecorr_decorrelator_create(8000, 2, 0, 0, nullptr), kNull);
  EXPECT_NE(make_decorrelator(64, ~std::uint64_t{0}), nullptr);
  stereodecorr_decorrelator_destroy(nullptr);
  stereodecorr_call_destroy(nullptr);
}

template <class Handle, class Value>
void expect_range(int (*set)(Handle*, Value), Handle* handle, Value low, Value high) {
  EXPECT_EQ(set(nullptr, low), kNull);
  EXPECT_EQ(set(handle, low), kOk);
  EXPECT_EQ(set(handle, high), kOk);
  if constexpr (std::is_same_v<Value, float>) {
    for (const float wrong : {low - 0.001F, high + 0.001F, NAN}) {
      EXPECT_EQ(set(handle, wrong), kRange) << wrong;
    }
  } else {
    EXPECT_EQ(set(handle, low - 1), kRange);
    EXPECT_EQ(set(handle, high + 1), kRange);
  }
}

template <class Handle, class... Values>
void expect_no_null(Handle* handle, int (*... getters)(const Handle*, Values*)) {
  const auto check = [&]<class Value>(int (*get)(const Handle*, Value*)) {
    Value value{};
    EXPECT_EQ(get(nullptr, &value), kNull);
    EXPECT_EQ(get(handle, nullptr), kNull);
  };
  (check(getters), ...);
}

TEST(CInterface, TheDecorrelatorRefusesEachWrongArgument) {
  const auto handle = make_decorrelator(2);
  stereodecorr_decorrelator* const c = handle.get();
  for (const auto set : {stereodecorr_decorrelator_set_method, stereodecorr_decorrelator_set_bypass,
                         stereodecorr_decorrelator_set_adaptive}) {
    expect_range(set, c, 0, 1);
  }
  expect_range(stereodecorr_decorrelator_set_tilt, c, 0.0F, 1.0F);
  expect_range(stereodecorr_decorrelator_request_depth, c, 0.0F, 1.0F);
  expect_range(stereodecorr_decorrelator_set_noise_gain, c, 0.0F, 4.0F);
  expect_no_null(c, stereodecorr_decorrelator_get_delay_frames,
                 stereodecorr_decorrelator_get_depth);
  EXPECT_EQ(stereodecorr_decorrelator_set_preset(c, "loud"), STEREODECORR_ERROR_PRESET);
  EXPECT_EQ(stereodecorr_decorrelator_set_preset(c, nullptr), kNull);
  EXPECT_EQ(stereodecorr_decorrelator_set_preset(nullptr, "default"), kNull);
  EXPECT_EQ(stereodecorr_decorrelator_reseed(nullptr, 0), kNull);
  EXPECT_EQ(stereodecorr_decorrelator_reset(nullptr), kNull);
  float samples[2] = {};
  EXPECT_EQ(stereodecorr_decorrelator_process_f32(nullptr, samples, 1), kNull);
  EXPECT_EQ(stereodecorr_decorrelator_process_f32(c, samples, -1), kRange);
  EXPECT_EQ(stereodecorr_decorrelator_process_s16(c, nullptr, 1), kNull);
  EXPECT_EQ(stereodecorr_decorrelator_process_s16(c, nullptr, 0), kOk);
}

TEST(CInterface, ACallRefusesEachWrongArgument) {
  const auto handle = make_call();
  stereodecorr_call* const c = handle.get();
  for (const auto set :
       {stereodecorr_call_set_method, stereodecorr_call_set_decorrelator_bypass,
        stereodecorr_call_set_canceller_bypass, stereodecorr_call_set_expect_echo,
        stereodecorr_call_set_noise_suppression, stereodecorr_call_set_high_pass_filter,
        stereodecorr_call_set_gain_control}) {
    expect_range(set, c, 0, 1);
  }
  expect_range(stereodecorr_call_set_tilt, c, 0.0F, 1.0F);
  expect_range(stereodecorr_call_set_noise_gain, c, 0.0F, 4.0F);
  expect_range(stereodecorr_call_set_suppression, c, 0.0F, 1.0F);
  expect_range(stereodecorr_call_set_target_level, c, -40.0F, -10.0F);
  expect_no_null(c, stereodecorr_call_get_playback_delay_frames,
                 stereodecorr_call_get_microphone_delay_frames, stereodecorr_call_get_far_end,
                 stereodecorr_call_get_echo_found, stereodecorr_call_get_removed_db,
                 stereodecorr_call_get_delay_ms, stereodecorr_call_get_drift_ppm,
                 stereodecorr_call_get_voice_probability, stereodecorr_call_get_voice_active,
                 stereodecorr_call_get_lost_playback_ms);
  EXPECT_EQ(stereodecorr_call_discard_playback(nullptr), kNull);
  EXPECT_EQ(stereodecorr_call_set_preset(c, ""), STEREODECORR_ERROR_PRESET);
  EXPECT_EQ(stereodecorr_call_set_preset(c, nullptr), kNull);
  float samples[2] = {};
  for (const auto side : {stereodecorr_call_play_f32, stereodecorr_call_record_f32}) {
    EXPECT_EQ(side(nullptr, samples, 1, 0), kNull);
    EXPECT_EQ(side(c, nullptr, 1, 0), kNull);
    EXPECT_EQ(side(c, samples, -1, 0), kRange);
    EXPECT_EQ(side(c, samples, 1, -3), kRange);
    EXPECT_EQ(side(c, nullptr, 0, 0), kOk);
    EXPECT_EQ(side(c, samples, 1, 0), kOk);
    EXPECT_EQ(side(c, samples, 1, std::numeric_limits<std::int64_t>::max()), kOk);
  }
  EXPECT_EQ(stereodecorr_call_record_f32(c, samples, 1, STEREODECORR_QUEUED), kRange);
}

TEST(CInterface, WhatDoesNotFitInTheQueueIsRefusedUntouchedUntilThereIsRoom) {
  const auto handle = make_call();
  stereodecorr_call* const c = handle.get();
  const auto queue = [c](double seconds) {
    const Signal sound = white_noise(2 * at(seconds));
    Signal samples = sound;
    const int status =
        stereodecorr_call_play_f32(c, samples.data(), at(seconds), STEREODECORR_QUEUED);
    EXPECT_EQ(samples == sound, status != kOk);
    return status;
  };
  EXPECT_EQ(queue(10.5), STEREODECORR_ERROR_FULL);
  EXPECT_EQ(queue(9.5), kOk);
  EXPECT_EQ(queue(1), STEREODECORR_ERROR_FULL);
  Signal heard(2 * at(0.5));
  EXPECT_EQ(stereodecorr_call_record_f32(c, heard.data(), at(0.5), kNoTime), kOk);
  EXPECT_EQ(queue(1), kOk);
  EXPECT_EQ(queue(0.01), STEREODECORR_ERROR_FULL);
  EXPECT_EQ(stereodecorr_call_discard_playback(c), kOk);
  EXPECT_EQ(queue(10), kOk);
  EXPECT_EQ(got(stereodecorr_call_get_lost_playback_ms, handle), 0);
}

TEST(CInterface, EachStatusHasATextOfItsOwn) {
  std::set<std::string> texts;
  for (int status = kOk; status >= STEREODECORR_ERROR_FULL - 1; --status) {
    texts.insert(stereodecorr_status_text(status));
  }
  EXPECT_EQ(texts.size(), 10U);
  EXPECT_STREQ(stereodecorr_status_text(1), "unknown status");
}

}  // namespace
}  // namespace stereodecorr::test
