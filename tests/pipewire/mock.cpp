// Clients that PipeWire's own tools cannot stand in for. Each runs until it is killed.
//
//   desktop-mock card         a sound card: its device 3 has a microphone, and its device 4 has
//                             speakers (route 8) or a headset (route 9)
//   desktop-mock passthrough  a player of encoded sound
//   desktop-mock exclusive    a player that wants its device for itself
//   desktop-mock bluetooth FORM-FACTOR plain|loopback
//                             a "headset" or a "hands-free" device, with its nodes as WirePlumber
//                             0.4 or 0.5.8 makes them; its profile 1 is A2DP, and 2 is HFP

#include <pipewire/impl.h>
#include <spa/param/audio/format-utils.h>

#include <optional>
#include <string>
#include <vector>

#include "handles.h"
#include "mock_card.h"

namespace stereodecorr::programs::desktop {
namespace {

// `card` is the property that names the device.
std::string loopback_arguments(const std::string& card) {
  return R"({ audio.position = [ MONO ]
    capture.props = {
      node.name = bluez_capture_internal.mock  media.class = Stream/Input/Audio/Internal
      bluez5.loopback = true  node.passive = true  node.linger = true  node.dont-fallback = true
      stream.dont-remix = true  state.restore-props = false
    }
    playback.props = {
      node.name = bluez_input.mock  node.description = "The headset"  media.class = Audio/Source
      bluez5.loopback = true  node.virtual = false  priority.session = 2010  filter.smart = true
      card.profile.device = 0  device.routes = 1 )" +
         card + " filter.smart.target = { bluez5.loopback-target = true bluez5.loopback = false " +
         card + " } } }";
}

// Each profile has nodes of its own, which end with it.
class Bluetooth {
 public:
  Bluetooth(pw_core* core, const std::string& form_factor, bool has_loopback)
      : core_(core),
        has_loopback_(has_loopback),
        card_(core,
              "device.name=bluez_card.mock device.description=Mock device.api=bluez5 mock=true "
              "media.class=Audio/Device device.form-factor=" +
                  form_factor,
              {{kOff, "off", 0}, {kA2dp, "a2dp-sink", 16}, {kHfp, "headset-head-unit", 1}},
              routes(form_factor == "hands-free" ? "handsfree" : form_factor),
              [this](std::uint32_t id, int profile) { make_nodes(id, profile); }) {}

 private:
  static constexpr int kOff = 0;
  static constexpr int kA2dp = 1;
  static constexpr int kHfp = 2;

  static std::vector<MockCard::Route> routes(const std::string& type) {
    return {{0, 0, SPA_DIRECTION_INPUT, type + "-input", type, {kHfp}},
            {1, 1, SPA_DIRECTION_OUTPUT, type + "-output", type, {kA2dp}},
            {2, 1, SPA_DIRECTION_OUTPUT, type + "-hf-output", type, {kHfp}}};
  }

  void make_nodes(std::uint32_t id, int profile) {
    const std::string card = " device.id=" + std::to_string(id) + " ";
    if (has_loopback_ && loopback_ == nullptr) {
      loopback_ = pw_context_load_module(pw_core_get_context(core_), "libpipewire-module-loopback",
                                         loopback_arguments(card).c_str(), nullptr);
    }
    nodes_.clear();
    if (profile == kOff) {
      return;
    }
    add_node(card +
             "node.name=bluez_output.mock.1 media.class=Audio/Sink card.profile.device=1 "
             "priority.session=1010 audio.position=" +
             (profile == kHfp ? "[MONO]" : "[FL FR]"));
    if (profile == kHfp) {
      add_node(card + "card.profile.device=0 priority.session=2010 audio.position=[MONO] " +
               (has_loopback_ ? "node.name=bluez_input_internal.mock.0 bluez5.loopback-target=true "
                                "media.class=Audio/Source/Virtual/Internal"
                              : "node.name=bluez_input.mock.0 media.class=Audio/Source/Virtual"));
    }
  }

  void add_node(std::string text) {
    text +=
        " factory.name=support.null-audio-sink node.description=\"The headset\" mock=true "
        "device.api=bluez5 device.routes=1 bluez5.loopback=false session.suspend-timeout-seconds=0";
    const Handle<pw_properties, pw_properties_free> properties(
        pw_properties_new_string(text.c_str()));
    nodes_.emplace_back(static_cast<pw_proxy*>(pw_core_create_object(
        core_, "adapter", PW_TYPE_INTERFACE_Node, PW_VERSION_NODE, &properties->dict, 0)));
  }

  pw_core* core_;
  bool has_loopback_;
  pw_impl_module* loopback_ = nullptr;
  std::vector<Handle<pw_proxy, pw_proxy_destroy>> nodes_;
  MockCard card_;
};

void start_player(pw_core* core, bool encoded) {
  spa_audio_info_iec958 passthrough = {.codec = SPA_AUDIO_IEC958_CODEC_AC3, .rate = 48000};
  spa_audio_info_raw raw = {.format = SPA_AUDIO_FORMAT_F32, .rate = 48000, .channels = 2};
  Builder builder;
  const spa_pod* format =
      encoded ? spa_format_audio_iec958_build(&builder, SPA_PARAM_EnumFormat, &passthrough)
              : spa_format_audio_raw_build(&builder, SPA_PARAM_EnumFormat, &raw);
  pw_stream* const stream =
      pw_stream_new(core, "mock",
                    pw_properties_new(PW_KEY_NODE_NAME, "mock", PW_KEY_MEDIA_TYPE, "Audio",
                                      PW_KEY_NODE_EXCLUSIVE, encoded ? "false" : "true", nullptr));
  pw_stream_connect(stream, PW_DIRECTION_OUTPUT, PW_ID_ANY, PW_STREAM_FLAG_AUTOCONNECT, &format, 1);
}

int run(const std::vector<std::string>& words) {
  pw_main_loop* const loop = pw_main_loop_new(nullptr);
  pw_core* const core =
      pw_context_connect(pw_context_new(pw_main_loop_get_loop(loop), nullptr, 0), nullptr, 0);
  if (words.empty() || words.size() != (words[0] == "bluetooth" ? 3U : 1U) || core == nullptr) {
    return 1;
  }
  std::optional<MockCard> card;
  std::optional<Bluetooth> bluetooth;
  if (words[0] == "card") {
    card.emplace(core, "device.name=mock", std::vector<MockCard::Profile>{{0, "duplex", 1}},
                 std::vector<MockCard::Route>{
                     {7, 3, SPA_DIRECTION_INPUT, "analog-input-mic", "mic"},
                     {8, 4, SPA_DIRECTION_OUTPUT, "analog-output-speaker", "speaker"},
                     {9, 4, SPA_DIRECTION_OUTPUT, "analog-chat-output", "headset"}});
  } else if (words[0] == "bluetooth") {
    bluetooth.emplace(core, words[1], words[2] == "loopback");
  } else {
    start_player(core, words[0] == "passthrough");
  }
  return pw_main_loop_run(loop);
}

}  // namespace
}  // namespace stereodecorr::programs::desktop

int main(int argc, char** argv) {
  pw_init(nullptr, nullptr);
  return stereodecorr::programs::desktop::run({argv + 1, argv + argc});
}
