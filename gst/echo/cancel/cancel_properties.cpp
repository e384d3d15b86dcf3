#include "echo/cancel/cancel_properties.h"

#include <array>
#include <string>
#include <utility>

namespace stereodecorr::gst {
namespace {

enum PropertyId : guint {
  kProbe = 1,
  kSuppression,
  kTail,
  kStats,
  kDump,
  kTargetLevel,
  kFirstSwitch
};

using Values = CancelProperties::Values;

// A boolean property, which is off at first.
struct Switch {
  const char* name;
  bool& (*field)(Values&);
  const char* nick;
  const char* blurb;
};

template <auto kMember>
bool& field(Values& values) {
  return values.*kMember;
}

bool& bypass(Values& values) { return values.settings.bypass; }

constexpr std::array<Switch, 6> kSwitches = {{
    {"bypass", bypass, "Bypass",
     "Fade to the unprocessed microphone. The latency stays the same, and learning goes on"},
    {"noise-suppression", field<&Values::noise_suppression>, "Noise suppression",
     "Turn all but voices down, by up to 26 dB: steady noise, keys and knocks, and percussion too. "
     "This needs no probe"},
    {"expect-echo", field<&Values::expect_echo>, "Expect echo",
     "Until it is known whether there is echo, suppress whatever could be one, so that not even a "
     "call's first word returns. On a headset this mutes the near end during up to 2 s of far-end "
     "talk"},
    {"high-pass-filter", field<&Values::high_pass_filter>, "High-pass filter",
     "Take out rumble and a DC offset, below 80 Hz"},
    {"gain-control", field<&Values::gain_control>, "Gain control",
     "Bring the near end's speech to target-level, and limit its peaks to -1 dBFS"},
    {"voice-detection", field<&Values::voice_detection>, "Voice detection",
     "Post a voice-activity message, and set the buffer's audio level meta, whenever the near end "
     "starts or stops speaking"},
}};

bool is_switch(guint id) { return id >= kFirstSwitch && id - kFirstSwitch < kSwitches.size(); }

// Applications compare these, so they must never change.
const char* name_of(ProbeState state, const Subscription::Match& match) {
  if (!match.far_end) {
    return match.ambiguous ? "ambiguous" : "missing";
  }
  if (state == ProbeState::kMistimed) {
    return "mistimed";
  }
  return state == ProbeState::kPlaying ? "playing" : "idle";
}

// Empty text stands for null.
std::string text_of(const GValue* value) {
  return g_value_get_string(value) != nullptr ? g_value_get_string(value) : "";
}

void set_text(GValue* value, const std::string& text) {
  g_value_set_string(value, text.empty() ? nullptr : text.c_str());
}

bool begins(bool& trouble, bool now) { return !std::exchange(trouble, now) && now; }

}  // namespace

void CancelProperties::install(GObjectClass* object_class) {
  constexpr auto kLive = static_cast<GParamFlags>(G_PARAM_READWRITE | GST_PARAM_MUTABLE_PLAYING |
                                                  G_PARAM_STATIC_STRINGS);
  g_object_class_install_property(
      object_class, kProbe,
      g_param_spec_string("probe", "Probe",
                          "The name of the stereoechoprobe before the loudspeakers. Unset, it is "
                          "the only one in this pipeline, or else in the process",
                          nullptr, kLive));
  g_object_class_install_property(
      object_class, kSuppression,
      g_param_spec_float("suppression", "Suppression",
                         "How hard the echo that the linear filter leaves is suppressed. 0 is the "
                         "filter alone; more removes more echo, and more of a voice that cuts in",
                         0.0F, 1.0F, Canceller::Settings{}.suppression, kLive));
  g_object_class_install_property(
      object_class, kTail,
      g_param_spec_uint("tail", "Tail",
                        "How much of the room's reverberation is modelled, in milliseconds. The "
                        "delay before the echo does not count. A change starts the learning anew",
                        Canceller::kMinTailMs, Canceller::kMaxTailMs, Canceller::Format{}.tail_ms,
                        kLive));
  for (guint id = kFirstSwitch; const Switch& each : kSwitches) {
    g_object_class_install_property(
        object_class, id++, g_param_spec_boolean(each.name, each.nick, each.blurb, FALSE, kLive));
  }
  g_object_class_install_property(
      object_class, kTargetLevel,
      g_param_spec_float("target-level", "Target level",
                         "The RMS level of active speech for gain-control, in dBFS",
                         Canceller::kMinTargetDbfs, Canceller::kMaxTargetDbfs,
                         Canceller::kDefaultTargetDbfs, kLive));
  g_object_class_install_property(
      object_class, kDump,
      g_param_spec_string("dump", "Dump",
                          "A folder in which to record the far end and the microphone as WAV "
                          "files, for a bug report. Setting one starts the learning anew",
                          nullptr, kLive));
  g_object_class_install_property(
      object_class, kStats,
      g_param_spec_boxed("stats", "Statistics",
                         "What the canceller hears and removes: probe, probe-state, far-end, "
                         "echo-found, removed-db, delay-ms, drift-ppm, voice-probability and "
                         "readiness",
                         GST_TYPE_STRUCTURE,
                         static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)));
}

void CancelProperties::set(GObject* owner, guint id, const GValue* value, GParamSpec* spec) {
  if (is_switch(id)) {
    values_.change([&](Values& values) {
      kSwitches[id - kFirstSwitch].field(values) = g_value_get_boolean(value) != FALSE;
    });
    return;
  }
  switch (id) {
    case kProbe:
      subscription_.set_wanted(text_of(value));
      break;
    case kDump:
      if (const std::scoped_lock lock(dump_mutex_); dump_ != text_of(value)) {
        dump_ = text_of(value);
        ++dump_version_;
      }
      break;
    case kSuppression:
      values_.change(
          [&](Values& values) { values.settings.suppression = g_value_get_float(value); });
      break;
    case kTail:
      values_.change(
          [&](Values& values) { values.tail_ms = static_cast<int>(g_value_get_uint(value)); });
      break;
    case kTargetLevel:
      values_.change([&](Values& values) { values.target_dbfs = g_value_get_float(value); });
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(owner, id, spec);
  }
}

void CancelProperties::get(GObject* owner, guint id, GValue* value, GParamSpec* spec) const {
  Values values = values_.load();
  if (is_switch(id)) {
    g_value_set_boolean(value, static_cast<gboolean>(kSwitches[id - kFirstSwitch].field(values)));
    return;
  }
  switch (id) {
    case kProbe:
      set_text(value, subscription_.wanted());
      break;
    case kDump:
      set_text(value, dump());
      break;
    case kSuppression:
      g_value_set_float(value, values.settings.suppression);
      break;
    case kTail:
      g_value_set_uint(value, values.tail_ms);
      break;
    case kTargetLevel:
      g_value_set_float(value, values.target_dbfs);
      break;
    case kStats:
      g_value_take_boxed(value, new_stats());
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(owner, id, spec);
  }
}

std::string CancelProperties::dump() const {
  const std::scoped_lock lock(dump_mutex_);
  return dump_;
}

void CancelProperties::report(GstElement* element, const Canceller& core,
                              const Reference& reference) {
  const ProbeState state = reference.state();
  report_.store({state, echo::Control::figures(core)});
  // These work without a probe, so whoever sets one may want no more.
  const Values values = values_.load();
  const bool other_use = values.noise_suppression || values.high_pass_filter ||
                         values.gain_control || values.voice_detection;
  const bool excused = other_use && !values.expect_echo && !subscription_.expects_probe();
  if (begins(probe_missing_, state == ProbeState::kMissing && !excused)) {
    warn_of_missing_probe(element);
  }
  if (begins(too_many_channels_, reference.channels() > Canceller::kMaxChannels)) {
    GST_ELEMENT_WARNING(element, STREAM, FORMAT,
                        ("The probe has %d channels; only the echo of the first %d is cancelled.",
                         reference.channels(), Canceller::kMaxChannels),
                        (nullptr));
  }
  if (begins(gave_up_, reference.gave_up())) {
    GST_ELEMENT_WARNING(element, STREAM, FAILED,
                        ("The probe got no audio for %d seconds, so the microphone goes on without "
                         "waiting for it.",
                         kPatienceSeconds),
                        ("Give each branch a thread of its own, with a queue. If the microphone is "
                         "live, its source must say so."));
  }
}

void CancelProperties::clear_report() {
  report_.store({});
  probe_missing_ = too_many_channels_ = gave_up_ = false;
}

void CancelProperties::warn_of_missing_probe(GstElement* element) const {
  const std::string wanted = subscription_.wanted();
  const std::string named = wanted.empty() ? "" : " named '" + wanted + "'";
  if (subscription_.match().ambiguous) {
    GST_ELEMENT_WARNING(
        element, RESOURCE, SETTINGS,
        ("There is more than one stereoechoprobe%s, so no echo is cancelled.", named.c_str()),
        ("Give each a name of its own, and set the property 'probe' to one."));
  } else {
    GST_ELEMENT_WARNING(
        element, RESOURCE, NOT_FOUND,
        ("No stereoechoprobe%s is running, so no echo is cancelled until one is.", named.c_str()),
        ("Put it just before the audio sink, in this process."));
  }
}

GstStructure* CancelProperties::new_stats() const {
  const Subscription::Match match = subscription_.match();
  const auto [probe_state, figures] = report_.load();
  // clang-format off
  return gst_structure_new("application/x-stereoechocancel-stats",
      "probe", G_TYPE_STRING, match.name.c_str(),
      "probe-state", G_TYPE_STRING, name_of(probe_state, match),
      "far-end", G_TYPE_BOOLEAN, static_cast<gboolean>(figures.stats.far_end),
      "echo-found", G_TYPE_BOOLEAN, static_cast<gboolean>(figures.stats.echo_found),
      "removed-db", G_TYPE_DOUBLE, static_cast<double>(figures.stats.removed_db),
      "delay-ms", G_TYPE_DOUBLE, static_cast<double>(figures.stats.delay_ms),
      "drift-ppm", G_TYPE_DOUBLE, static_cast<double>(figures.stats.drift_ppm),
      "voice-probability", G_TYPE_DOUBLE, static_cast<double>(figures.voice_probability),
      "readiness", G_TYPE_DOUBLE, static_cast<double>(figures.readiness),
      nullptr);
  // clang-format on
}

}  // namespace stereodecorr::gst
