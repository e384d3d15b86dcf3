#include "node_watch.h"

#include <spa/param/format.h>
#include <spa/param/props.h>
#include <spa/pod/parser.h>

#include <span>
#include <utility>

#include "pod.h"

namespace stereodecorr::programs::desktop {
namespace {

constexpr const char* kDeviceOfCard = "card.profile.device";

NodeWatch& self(void* data) { return *static_cast<NodeWatch*>(data); }

std::optional<bool> mute_in(const spa_pod* props) {
  return value_of(field_of(props, SPA_PROP_mute), spa_pod_get_bool);
}

// A route's info is a count, and then keys and values in turn.
std::string port_type_of(const spa_pod* route) {
  const spa_pod* const info = field_of(route, SPA_PARAM_ROUTE_info);
  if (info == nullptr) {
    return "";
  }
  spa_pod_parser parser{};
  spa_pod_frame frame{};
  spa_pod_parser_pod(&parser, info);
  if (spa_pod_parser_push_struct(&parser, &frame) < 0 || spa_pod_parser_next(&parser) == nullptr) {
    return "";
  }
  for (const char *key = nullptr, *value = nullptr;
       spa_pod_parser_get_string(&parser, &key) >= 0 &&
       spa_pod_parser_get_string(&parser, &value) >= 0;) {
    if (spa_streq(key, "port.type")) {
      return value;
    }
  }
  return "";
}

bool is_source(const Node& node) {
  return node.is_device(kMicrophone) || node.name == kOfferedNames[kMicrophone];
}

}  // namespace

NodeWatch::NodeWatch(pw_registry* registry, Node& node, std::function<void()> asked)
    : registry_(registry),
      node_(node),
      asked_(std::move(asked)),
      proxy_(static_cast<pw_node*>(
          pw_registry_bind(registry, node.id, PW_TYPE_INTERFACE_Node, PW_VERSION_NODE, 0))) {
  static constexpr pw_node_events kEvents = {
      .version = PW_VERSION_NODE_EVENTS,
      .info =
          [](void* data, const pw_node_info* info) {
            self(data).node_.runs = info->state == PW_NODE_STATE_RUNNING;
            if ((info->change_mask & PW_NODE_CHANGE_MASK_PROPS) != 0 && info->props != nullptr) {
              self(data).take_properties(*info->props);
            }
          },
      .param = [](void* data, int /*number*/, std::uint32_t id, std::uint32_t index,
                  std::uint32_t /*next*/,
                  const spa_pod* parameter) { self(data).take_parameter(id, index, parameter); }};
  if (!proxy_) {
    return;
  }
  pw_node_add_listener(proxy_.get(), &hook_, &kEvents, this);
  if (is_source(node) || node.is_stream(kSpeakers)) {
    std::uint32_t wanted = is_source(node) ? SPA_PARAM_Props : SPA_PARAM_EnumFormat;
    pw_node_subscribe_params(proxy_.get(), &wanted, 1);
  }
  asked_();
}

void NodeWatch::take_properties(const spa_dict& properties) {
  node_.properties.clear();
  for (const spa_dict_item& item : std::span(properties.items, properties.n_items)) {
    node_.properties[item.key] = item.value != nullptr ? item.value : "";
  }
  if (!card_ && (node_.is_device(kSpeakers) || node_.is_device(kMicrophone)) &&
      node_.properties.contains(PW_KEY_DEVICE_ID)) {
    watch_card(number_of(properties, PW_KEY_DEVICE_ID));
  }
}

void NodeWatch::take_parameter(std::uint32_t id, std::uint32_t index, const spa_pod* parameter) {
  if (id == SPA_PARAM_EnumFormat) {
    const bool raw = value_of(field_of(parameter, SPA_FORMAT_mediaSubtype), spa_pod_get_id) ==
                     SPA_MEDIA_SUBTYPE_raw;
    node_.encoded = !raw && (index == 0 || node_.encoded);
  } else if (const std::optional<bool> muted = mute_in(parameter); muted) {
    own_muted_ = muted;
    show_mute();
  }
}

// A Bluetooth loopback has its route only during a call, and a mute of its own besides.
void NodeWatch::show_mute() {
  const bool own_counts = !route_muted_ || (node_.is_bluetooth_loopback() && own_muted_ == true);
  node_.muted = own_counts ? own_muted_ : route_muted_;
}

// PipeWire 0.3.65 sends a card's changes to no subscriber, so its routes are asked for each time.
void NodeWatch::watch_card(std::uint32_t id) {
  static constexpr pw_device_events kEvents = {
      .version = PW_VERSION_DEVICE_EVENTS,
      .info =
          [](void* data, const pw_device_info* info) {
            if ((info->change_mask & PW_DEVICE_CHANGE_MASK_PROPS) != 0 && info->props != nullptr) {
              self(data).node_.card.form_factor = text_of(*info->props, PW_KEY_DEVICE_FORM_FACTOR);
            }
            if ((info->change_mask & PW_DEVICE_CHANGE_MASK_PARAMS) != 0) {
              self(data).ask_for_routes();
            }
          },
      .param = [](void* data, int /*number*/, std::uint32_t /*id*/, std::uint32_t /*index*/,
                  std::uint32_t /*next*/, const spa_pod* route) { self(data).take_route(route); }};
  card_.reset(static_cast<pw_device*>(
      pw_registry_bind(registry_, id, PW_TYPE_INTERFACE_Device, PW_VERSION_DEVICE, 0)));
  if (card_) {
    pw_device_add_listener(card_.get(), &card_hook_, &kEvents, this);
    asked_();
  }
}

void NodeWatch::ask_for_routes() {
  route_.reset();
  node_.card.route.clear();
  node_.card.port_type.clear();
  pw_device_enum_params(card_.get(), 0, SPA_PARAM_Route, 0, UINT32_MAX, nullptr);
  asked_();
}

void NodeWatch::take_route(const spa_pod* route) {
  const auto index = value_of(field_of(route, SPA_PARAM_ROUTE_index), spa_pod_get_int);
  const auto device = value_of(field_of(route, SPA_PARAM_ROUTE_device), spa_pod_get_int);
  if (!index || !device || std::to_string(*device) != node_.property(kDeviceOfCard)) {
    return;
  }
  node_.card.route =
      value_of(field_of(route, SPA_PARAM_ROUTE_name), spa_pod_get_string).value_or("");
  node_.card.port_type = port_type_of(route);
  if (const std::optional<bool> muted = mute_in(field_of(route, SPA_PARAM_ROUTE_props))) {
    route_ = {*index, *device};
    route_muted_ = muted;
    show_mute();
  }
}

void NodeWatch::set_muted(bool muted) {
  Builder props_builder;
  const auto* const props = static_cast<const spa_pod*>(spa_pod_builder_add_object(
      &props_builder, SPA_TYPE_OBJECT_Props, SPA_PARAM_Props, SPA_PROP_mute, SPA_POD_Bool(muted)));
  if (route_) {
    Builder builder;
    const auto* const route = static_cast<const spa_pod*>(spa_pod_builder_add_object(
        &builder, SPA_TYPE_OBJECT_ParamRoute, SPA_PARAM_Route, SPA_PARAM_ROUTE_index,
        SPA_POD_Int(route_->index), SPA_PARAM_ROUTE_device, SPA_POD_Int(route_->device),
        SPA_PARAM_ROUTE_props, SPA_POD_Pod(props), SPA_PARAM_ROUTE_save, SPA_POD_Bool(true)));
    pw_device_set_param(card_.get(), SPA_PARAM_Route, 0, route);
  } else {
    route_muted_.reset();
    show_mute();
  }
  if (proxy_ && (!route_ || (node_.is_bluetooth_loopback() && !muted))) {
    pw_node_set_param(proxy_.get(), SPA_PARAM_Props, 0, props);
  }
  asked_();
}

}  // namespace stereodecorr::programs::desktop
