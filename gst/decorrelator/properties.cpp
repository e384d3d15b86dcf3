#include "decorrelator/properties.h"

namespace stereodecorr::gst {
namespace {

enum PropertyId : guint {
  kMethod = 1,
  kTilt,
  kNoiseGain,
  kBypass,
  kSeed,
  kDelay,
  kAdaptive,
  kDepth,
  kStats
};

constexpr const char* kDelayProperty = "delay";

// Saved presets name a method by its nick, so the nicks must never change.
GType method_type() {
  static constexpr GEnumValue kValues[] = {
      {static_cast<int>(Method::kScal),
       "Valin's shaped comb-allpass filter and masked noise, independent in each channel", "scal"},
      {static_cast<int>(Method::kMirrored),
       "Opposite phase shifts and opposite noise in the two channels of a pair", "mirrored"},
      {0, nullptr, nullptr}};
  static const GType type = g_enum_register_static("GstStereoDecorrMethod", kValues);
  return type;
}

constexpr GParamFlags flags(int access) {
  return static_cast<GParamFlags>(access | G_PARAM_STATIC_STRINGS);
}

}  // namespace

void Properties::install(GObjectClass* object_class) {
  constexpr Settings kDefaults;
  constexpr int kLive = G_PARAM_READWRITE | GST_PARAM_MUTABLE_PLAYING;
  constexpr int kControllable = kLive | GST_PARAM_CONTROLLABLE;

  g_object_class_install_property(
      object_class, kMethod,
      g_param_spec_enum(kMethodProperty, "Method",
                        "How the channels are made to differ. 'mirrored' changes the sound less "
                        "for the same decorrelation; 'scal' is the published algorithm and has "
                        "the shorter delay",
                        method_type(), static_cast<int>(kDefaults.method), flags(kLive)));
  g_object_class_install_property(
      object_class, kTilt,
      g_param_spec_float(kTiltProperty, "Tilt",
                         "How much low frequencies are spared. Raise it for a steadier stereo "
                         "image; lower it to decorrelate more and help the echo canceller more",
                         0.0F, 1.0F, kDefaults.tilt, flags(kControllable)));
  g_object_class_install_property(
      object_class, kNoiseGain,
      g_param_spec_float(kNoiseGainProperty, "Noise gain",
                         "Amplitude of the noise hidden under the signal, as a linear factor. "
                         "More decorrelates low frequencies better but may be heard; 0 turns the "
                         "noise off. Silence always stays silent",
                         0.0F, kMaxNoiseGain, kDefaults.noise_gain, flags(kControllable)));
  g_object_class_install_property(
      object_class, kBypass,
      g_param_spec_boolean("bypass", "Bypass",
                           "Fade to the unprocessed input, as for headphones. The delay stays the "
                           "same, so switching does not click",
                           static_cast<gboolean>(kDefaults.bypass), flags(kControllable)));
  g_object_class_install_property(
      object_class, kSeed,
      g_param_spec_uint("seed", "Seed",
                        "Starts the random modulation and noise. The same seed and input give the "
                        "same output; use different seeds for elements that play into one room",
                        0, G_MAXUINT32, 0, flags(kLive)));
  g_object_class_install_property(
      object_class, kDelay,
      g_param_spec_uint64(kDelayProperty, "Delay",
                          "How far the audio lags behind its timestamps, in nanoseconds. It "
                          "follows the method and the sample rate, is 0 until caps are first set, "
                          "and is not added to the pipeline's latency",
                          0, G_MAXUINT64, 0, flags(G_PARAM_READABLE)));
  g_object_class_install_property(
      object_class, kAdaptive,
      g_param_spec_boolean("adaptive", "Adaptive",
                           "Leave the sound alone where the channels differ already, and do only "
                           "what a stereoechocancel needs to learn the room. 'scal' never adapts",
                           TRUE, flags(kLive)));
  g_object_class_install_property(
      object_class, kDepth,
      g_param_spec_float("depth", "Depth",
                         "How much of the setting is in use, from 0 (only the delay) to 1. Poll "
                         "it: changes are not notified",
                         0.0F, 1.0F, 1.0F, flags(G_PARAM_READABLE)));
  g_object_class_install_property(
      object_class, kStats,
      g_param_spec_boxed(
          "stats", "Statistics",
          "The depth, and its reason: no canceller, waiting for echo, learning, room "
          "known, no echo, channels differ, fixed or bypassed",
          GST_TYPE_STRUCTURE, flags(G_PARAM_READABLE)));

  gst_type_mark_as_plugin_api(method_type(), GstPluginAPIFlags{});
}

void Properties::set(GObject* owner, guint id, const GValue* value, GParamSpec* spec) {
  switch (id) {
    case kMethod:
      method_ = static_cast<Method>(g_value_get_enum(value));
      notify_if_delay_changed(owner);
      break;
    case kTilt:
      tilt_ = g_value_get_float(value);
      break;
    case kNoiseGain:
      noise_gain_ = g_value_get_float(value);
      break;
    case kBypass:
      bypass_ = g_value_get_boolean(value) != FALSE;
      break;
    case kSeed:
      seed_ = g_value_get_uint(value);
      break;
    case kAdaptive:
      adaptive_ = g_value_get_boolean(value) != FALSE;
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(owner, id, spec);
  }
}

void Properties::get(GObject* owner, guint id, GValue* value, GParamSpec* spec) const {
  switch (id) {
    case kMethod:
      g_value_set_enum(value, static_cast<int>(method_.load()));
      break;
    case kTilt:
      g_value_set_float(value, tilt_);
      break;
    case kNoiseGain:
      g_value_set_float(value, noise_gain_);
      break;
    case kBypass:
      g_value_set_boolean(value, static_cast<gboolean>(bypass_));
      break;
    case kSeed:
      g_value_set_uint(value, seed_);
      break;
    case kDelay:
      g_value_set_uint64(value, delay_ns());
      break;
    case kAdaptive:
      g_value_set_boolean(value, static_cast<gboolean>(adaptive_));
      break;
    case kDepth:
      g_value_set_float(value, status_.load().depth);
      break;
    case kStats:
      g_value_take_boxed(value, new_stats(status_));
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(owner, id, spec);
  }
}

void Properties::set_rate(GObject* owner, int rate_hz) {
  rate_hz_ = rate_hz;
  notify_if_delay_changed(owner);
}

guint64 Properties::delay_ns() const {
  const int rate_hz = rate_hz_;
  return rate_hz == 0
             ? 0
             : gst_util_uint64_scale_int_round(GST_SECOND, delay_frames(method_, rate_hz), rate_hz);
}

void Properties::notify_if_delay_changed(GObject* owner) {
  const guint64 delay = delay_ns();
  if (notified_delay_ns_.exchange(delay) != delay) {
    g_object_notify(owner, kDelayProperty);
  }
}

}  // namespace stereodecorr::gst
