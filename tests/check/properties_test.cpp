#include <gst/controller/controller.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "rig.h"
#include "same_audio.h"

namespace stereodecorr::check {
namespace {

GParamSpec* spec_of(const Rig& rig, const char* property) {
  return g_object_class_find_property(G_OBJECT_GET_CLASS(rig.element()), property);
}

// Makes a property jump from one value to another at a stream time.
void add_step(const Rig& rig, const char* property, double before, GstClockTime time,
              double after) {
  g_autoptr(GstControlSource) source = gst_interpolation_control_source_new();
  gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source), 0, before);
  gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source), time, after);
  GstObject* element = GST_OBJECT(rig.element());
  gst_object_add_control_binding(
      element, gst_direct_control_binding_new_absolute(element, property, source));
}

Audio play_at(Rig& rig, const Audio& audio, GstClockTime pts) {
  Buffer buffer = to_buffer(audio, rig.shape());
  buffer->pts = pts;
  return from_buffer(rig.push(std::move(buffer)), rig.shape());
}

double largest_step(const Audio& audio) {
  double largest = 0;
  for (const Channel& channel : audio) {
    for (std::size_t i = 1; i < channel.size(); ++i) {
      largest = std::max(largest, std::abs(channel[i] - channel[i - 1]));
    }
  }
  return largest;
}

TEST(Properties, StartAsTheCoresDefaultsAndSaySo) {
  const Rig rig;
  EXPECT_EQ(rig.settings(), Settings{});
  EXPECT_EQ(rig.get<guint>("seed"), 0U);
  for (const char* name : {"method", "tilt", "noise-gain", "bypass", "seed", "delay"}) {
    g_auto(GValue) value = G_VALUE_INIT;
    g_object_get_property(G_OBJECT(rig.element()), name, &value);
    EXPECT_TRUE(g_param_value_defaults(spec_of(rig, name), &value)) << name;
  }
}

TEST(Properties, HaveTheDocumentedRangesAndFlags) {
  const Rig rig;
  for (const auto& [name, maximum] : {std::pair{"tilt", 1.0F}, {"noise-gain", 4.0F}}) {
    EXPECT_EQ(G_PARAM_SPEC_FLOAT(spec_of(rig, name))->minimum, 0);
    EXPECT_EQ(G_PARAM_SPEC_FLOAT(spec_of(rig, name))->maximum, maximum);
  }
  for (const char* name : {"tilt", "noise-gain", "bypass"}) {
    EXPECT_TRUE(spec_of(rig, name)->flags & GST_PARAM_CONTROLLABLE) << name;
  }
  for (const char* name : {"method", "tilt", "noise-gain", "bypass", "seed"}) {
    EXPECT_TRUE(spec_of(rig, name)->flags & GST_PARAM_MUTABLE_PLAYING) << name;
  }
  EXPECT_FALSE(spec_of(rig, "delay")->flags & G_PARAM_WRITABLE);
}

TEST(Properties, SetBeforeTheStreamApplyFromItsFirstFrame) {
  Rig rig;
  rig.set("method", "scal");
  rig.set("tilt", "0.25");
  rig.set("noise-gain", "3");
  rig.set("seed", "4294967295");
  rig.set_shape({});
  const Audio input = noise(4800);
  const Settings settings{.method = Method::kScal, .tilt = 0.25F, .noise_gain = 3};
  const Audio output = rig.play(input);
  EXPECT_TRUE(same_audio(output, through_core(input, {}, settings, G_MAXUINT32)));
  EXPECT_FALSE(same_audio(output, through_core(input, {}, settings, 0)));
}

TEST(Properties, SetWhilePlayingReachTheCoreAtTheNextBuffer) {
  Rig rig(Shape{});
  Decorrelator core(Format{});
  const Audio input = noise(3000);
  std::uint32_t seed = 0;
  for (const Settings& settings :
       {Settings{}, Settings{.tilt = 0}, Settings{.noise_gain = 0}, Settings{.bypass = true},
        Settings{.method = Method::kScal}, Settings{}}) {
    rig.set(settings);
    rig.set("seed", std::to_string(++seed));
    core.configure(settings);
    core.reseed(seed);
    EXPECT_TRUE(same_audio(rig.play(input), through(core, input))) << seed;
  }
}

// A click would be a step of the order of the tone's amplitude, some forty times its steepest.
TEST(Properties, ChangeWithoutAClick) {
  constexpr std::size_t kFrames = 3001;
  const std::vector<std::pair<const char*, const char*>> changes = {
      {"tilt", "0"},          {"tilt", "1"},       {"method", "scal"},
      {"method", "mirrored"}, {"bypass", "true"},  {"bypass", "false"},
      {"noise-gain", "0"},    {"noise-gain", "1"}, {"seed", "5"}};
  const Audio tone = stereo_sine((changes.size() + 1) * kFrames, 200.0 / 48000, 0.5);
  Rig rig(Shape{});
  Audio output = rig.play(slice(tone, 0, kFrames));
  for (const auto& [property, value] : changes) {
    rig.set(property, value);
    output = joined(output, rig.play(slice(tone, output[0].size(), kFrames)));
  }
  EXPECT_LT(largest_step(slice(output, kFrames - 1, changes.size() * kFrames)),
            2 * largest_step(tone));
}

TEST(Properties, BypassFadesToTheInputAtTheSameDelay) {
  Rig rig({.format = GST_AUDIO_FORMAT_S16});
  const Audio input = quantised(noise(9600), GST_AUDIO_FORMAT_S16);
  rig.play(input);
  const auto delay_ns = rig.get<guint64>("delay");
  rig.set("bypass", "true");
  EXPECT_EQ(rig.get<guint64>("delay"), delay_ns);
  const std::size_t delay = gst_util_uint64_scale_int_round(delay_ns, 48000, GST_SECOND);
  EXPECT_TRUE(same_audio(slice(rig.play(input), 4800, 4800), slice(input, 4800 - delay, 4800)));
}

TEST(Properties, DelayFollowsRateAndMethodAndNotifiesOnlyOfChanges) {
  Rig rig;
  std::vector<guint64> notified;
  const auto record = +[](GObject* element, GParamSpec*, std::vector<guint64>* delays) {
    g_object_get(element, "delay", &delays->emplace_back(), nullptr);
  };
  g_signal_connect(rig.element(), "notify::delay", G_CALLBACK(record), &notified);
  const auto delay_ns = [](Method method, int rate_hz) {
    return static_cast<guint64>(std::llround(1e9 * delay_frames(method, rate_hz) / rate_hz));
  };

  rig.set("method", "mirrored");
  rig.set_shape({});
  rig.set_shape({.planar = true});
  rig.set("method", "scal");
  rig.set("method", "scal");
  rig.set_shape({.rate_hz = 44100});
  EXPECT_EQ(notified,
            (std::vector{delay_ns(Method::kMirrored, 48000), delay_ns(Method::kScal, 48000),
                         delay_ns(Method::kScal, 44100)}));
}

TEST(Properties, ControllersFollowStreamTime) {
  Rig rig(Shape{});
  rig.send_segment(1, 10 * GST_SECOND);
  add_step(rig, "tilt", 0.25, GST_SECOND, 0.75);
  add_step(rig, "noise-gain", 2, GST_SECOND, 0.5);
  add_step(rig, "bypass", 0, 2 * GST_SECOND, 1);

  Decorrelator core(Format{});
  const Audio input = noise(3000);
  GstClockTime pts = 10 * GST_SECOND;
  for (const Settings& settings :
       {Settings{.tilt = 0.25F, .noise_gain = 2}, Settings{.tilt = 0.75F, .noise_gain = 0.5F},
        Settings{.tilt = 0.75F, .noise_gain = 0.5F, .bypass = true}}) {
    core.configure(settings);
    EXPECT_TRUE(same_audio(play_at(rig, input, pts), through(core, input)));
    pts += GST_SECOND;
  }
}

TEST(Properties, ControllersRestWhileThereIsNoStreamTime) {
  Rig rig(Shape{});
  add_step(rig, "tilt", 0.125, GST_SECOND, 0.25);
  rig.send_segment(1, 10 * GST_SECOND);
  play_at(rig, noise(480), GST_CLOCK_TIME_NONE);
  play_at(rig, noise(480), 0);
  GstSegment bytes;
  gst_segment_init(&bytes, GST_FORMAT_BYTES);
  rig.send(gst_event_new_segment(&bytes));
  play_at(rig, noise(480), 0);
  EXPECT_EQ(rig.settings(), Settings{});
}

}  // namespace
}  // namespace stereodecorr::check
