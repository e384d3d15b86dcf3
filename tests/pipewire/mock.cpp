// Clients that PipeWire's own tools cannot stand in for. Each runs until it is killed.
//
//   desktop-mock card         a sound card with one route, for its device 3, which can be muted
//   desktop-mock passthrough  a player of encoded sound
//   desktop-mock exclusive    a player that wants its device for itself

#include <pipewire/pipewire.h>
#include <spa/monitor/device.h>
#include <spa/monitor/utils.h>
#include <spa/param/audio/format-utils.h>
#include <spa/param/props.h>

#include <string_view>

#include "pod.h"

namespace stereodecorr::desktop {
namespace {

class Card {
 public:
  explicit Card(pw_core* core) {
    static constexpr spa_device_methods kMethods = {
        .version = SPA_VERSION_DEVICE_METHODS,
        .add_listener =
            [](void* card, spa_hook* hook, const spa_device_events* events, void* data) {
              spa_hook_list_append(&self(card).hooks_, hook, events, data);
              return self(card).announce();
            },
        .sync =
            [](void* card, int number) {
              spa_device_emit_result(&self(card).hooks_, number, 0, 0, nullptr);
              return 0;
            },
        .enum_params =
            [](void* card, int number, std::uint32_t id, std::uint32_t first,
               std::uint32_t /*count*/, const spa_pod* /*filter*/) {
              return id == SPA_PARAM_Route && first == 0 ? self(card).give_route(number) : 0;
            },
        .set_param = [](void* card, std::uint32_t /*id*/, std::uint32_t /*flags*/,
                        const spa_pod* route) { return self(card).take_route(route); }};
    spa_hook_list_init(&hooks_);
    device_.iface = {SPA_TYPE_INTERFACE_Device, SPA_VERSION_DEVICE, {&kMethods, this}};
    pw_core_export(core, SPA_TYPE_INTERFACE_Device, &properties_->dict, &device_, 0);
  }

 private:
  static constexpr int kRoute = 7;
  static constexpr int kDevice = 3;

  static Card& self(void* card) { return *static_cast<Card*>(card); }

  int announce() {
    route_info_.flags ^= SPA_PARAM_INFO_SERIAL;
    const spa_device_info info = {
        .version = SPA_VERSION_DEVICE_INFO,
        .change_mask = SPA_DEVICE_CHANGE_MASK_PROPS | SPA_DEVICE_CHANGE_MASK_PARAMS,
        .props = &properties_->dict,
        .params = &route_info_,
        .n_params = 1};
    spa_device_emit_info(&hooks_, &info);
    return 0;
  }

  int give_route(int number) {
    Builder props;
    Builder route;
    void* const mute = spa_pod_builder_add_object(&props, SPA_TYPE_OBJECT_Props, SPA_PARAM_Props,
                                                  SPA_PROP_mute, SPA_POD_Bool(muted_));
    const spa_result_device_params result = {
        .id = SPA_PARAM_Route,
        .next = 1,
        .param = static_cast<spa_pod*>(spa_pod_builder_add_object(
            &route, SPA_TYPE_OBJECT_ParamRoute, SPA_PARAM_Route, SPA_PARAM_ROUTE_index,
            SPA_POD_Int(kRoute), SPA_PARAM_ROUTE_device, SPA_POD_Int(kDevice),
            SPA_PARAM_ROUTE_props, SPA_POD_Pod(mute)))};
    spa_device_emit_result(&hooks_, number, 0, SPA_RESULT_TYPE_DEVICE_PARAMS, &result);
    return 0;
  }

  int take_route(const spa_pod* route) {
    if (value_of(field_of(route, SPA_PARAM_ROUTE_index), spa_pod_get_int) != kRoute ||
        value_of(field_of(route, SPA_PARAM_ROUTE_device), spa_pod_get_int) != kDevice) {
      return -EINVAL;
    }
    muted_ =
        value_of(field_of(field_of(route, SPA_PARAM_ROUTE_props), SPA_PROP_mute), spa_pod_get_bool)
            .value_or(muted_);
    return announce();
  }

  pw_properties* properties_ = pw_properties_new(PW_KEY_DEVICE_NAME, "mock", nullptr);
  spa_param_info route_info_ = {.id = SPA_PARAM_Route, .flags = SPA_PARAM_INFO_READWRITE};
  spa_hook_list hooks_{};
  spa_device device_{};
  bool muted_ = false;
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

}  // namespace
}  // namespace stereodecorr::desktop

int main(int argc, char** argv) {
  pw_init(nullptr, nullptr);
  pw_main_loop* const loop = pw_main_loop_new(nullptr);
  pw_core* const core =
      pw_context_connect(pw_context_new(pw_main_loop_get_loop(loop), nullptr, 0), nullptr, 0);
  if (argc != 2 || core == nullptr) {
    return 1;
  }
  std::optional<stereodecorr::desktop::Card> card;
  if (const std::string_view kind = argv[1]; kind == "card") {
    card.emplace(core);
  } else {
    stereodecorr::desktop::start_player(core, kind == "passthrough");
  }
  return pw_main_loop_run(loop);
}
