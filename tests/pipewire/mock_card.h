// A device with profiles and routes, as a sound card or a Bluetooth headset has. It makes no sound.

#ifndef STEREODECORR_TESTS_PIPEWIRE_MOCK_CARD_H_
#define STEREODECORR_TESTS_PIPEWIRE_MOCK_CARD_H_

#include <pipewire/pipewire.h>
#include <spa/monitor/device.h>
#include <spa/monitor/utils.h>
#include <spa/param/props.h>

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "pod.h"

namespace stereodecorr::programs::desktop {

class MockCard {
 public:
  struct Profile {
    int index;
    const char* name;
    int priority;
  };

  /// Of one device's routes, the session manager prefers that with the lowest index.
  struct Route {
    int index;
    int device;
    spa_direction direction;
    std::string name;
    std::string port_type;
    std::vector<int> profiles = {0};
    bool muted = false;
    bool saved = false;  ///< The session manager is to remember it.
  };

  using Listener = std::function<void(std::uint32_t id, int profile)>;

  /// It starts in its first profile. `entered` runs once the card has an
  /// id, and after each change of the profile.
  MockCard(
      pw_core* core, const std::string& properties, std::vector<Profile> profiles,
      std::vector<Route> routes, Listener entered = [](std::uint32_t, int) {})
      : properties_(pw_properties_new_string(properties.c_str())),
        profiles_(std::move(profiles)),
        routes_(std::move(routes)),
        entered_(std::move(entered)) {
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
        .enum_params = [](void* card, int number, std::uint32_t id, std::uint32_t first,
                          std::uint32_t /*count*/,
                          const spa_pod* /*filter*/) { return self(card).give(number, id, first); },
        .set_param =
            [](void* card, std::uint32_t id, std::uint32_t /*flags*/, const spa_pod* value) {
              return id == SPA_PARAM_Profile ? self(card).take_profile(value)
                                             : self(card).take_route(value);
            }};
    static constexpr pw_proxy_events kEvents = {.version = PW_VERSION_PROXY_EVENTS,
                                                .bound = [](void* card, std::uint32_t id) {
                                                  self(card).id_ = id;
                                                  self(card).entered_(id, self(card).profile_);
                                                }};
    choose_profile(profiles_.at(0).index);
    spa_hook_list_init(&hooks_);
    device_.iface = {SPA_TYPE_INTERFACE_Device, SPA_VERSION_DEVICE, {&kMethods, this}};
    pw_proxy_add_listener(
        pw_core_export(core, SPA_TYPE_INTERFACE_Device, &properties_->dict, &device_, 0), &hook_,
        &kEvents, this);
  }

 private:
  static MockCard& self(void* card) { return *static_cast<MockCard*>(card); }

  void choose_profile(int index) {
    profile_ = index;
    active_.clear();
    for (const Route& route : routes_) {
      if (std::ranges::count(route.profiles, index) > 0) {
        active_.emplace(route.device, route.index);
      }
    }
  }

  // The first `changed` of the parameters.
  int announce(std::size_t changed = 0) {
    for (std::size_t i = 0; i < changed; ++i) {
      parameters_[i].flags ^= SPA_PARAM_INFO_SERIAL;
    }
    const spa_device_info info = {
        .version = SPA_VERSION_DEVICE_INFO,
        .change_mask = SPA_DEVICE_CHANGE_MASK_PROPS | SPA_DEVICE_CHANGE_MASK_PARAMS,
        .props = &properties_->dict,
        .params = parameters_.data(),
        .n_params = static_cast<std::uint32_t>(parameters_.size())};
    spa_device_emit_info(&hooks_, &info);
    return 0;
  }

  int give(int number, std::uint32_t id, std::uint32_t first) {
    std::uint32_t count = 0;
    const auto emit = [&](void* value) {
      const spa_result_device_params result = {id, count, count + 1, static_cast<spa_pod*>(value)};
      if (count++ >= first) {
        spa_device_emit_result(&hooks_, number, 0, SPA_RESULT_TYPE_DEVICE_PARAMS, &result);
      }
    };
    for (const Profile& profile : profiles_) {
      if (id == SPA_PARAM_EnumProfile || (id == SPA_PARAM_Profile && profile.index == profile_)) {
        Builder builder;
        emit(build(builder, id, profile));
      }
    }
    for (const Route& route : routes_) {
      const auto active = active_.find(route.device);
      if (id == SPA_PARAM_EnumRoute ||
          (id == SPA_PARAM_Route && active != active_.end() && active->second == route.index)) {
        Builder builder;
        emit(build(builder, id, route));
      }
    }
    return 0;
  }

  // The session manager sets up the routes of the devices that a profile's classes list.
  void* build(Builder& builder, std::uint32_t id, const Profile& profile) const {
    std::vector<int> devices;
    devices.reserve(routes_.size());  // The builder takes no null array.
    for (const Route& route : routes_) {
      if (std::ranges::count(route.profiles, profile.index) > 0 &&
          std::ranges::count(devices, route.device) == 0) {
        devices.push_back(route.device);
      }
    }
    Builder parts;
    void* const audio = spa_pod_builder_add_struct(
        &parts, SPA_POD_String("Audio"), SPA_POD_Int(static_cast<int>(devices.size())),
        SPA_POD_String("card.profile.devices"),
        SPA_POD_Array(sizeof(int), SPA_TYPE_Int, devices.size(), devices.data()));
    void* const classes = spa_pod_builder_add_struct(&parts, SPA_POD_Int(1), SPA_POD_Pod(audio));
    return spa_pod_builder_add_object(
        &builder, SPA_TYPE_OBJECT_ParamProfile, id, SPA_PARAM_PROFILE_index,
        SPA_POD_Int(profile.index), SPA_PARAM_PROFILE_name, SPA_POD_String(profile.name),
        SPA_PARAM_PROFILE_description, SPA_POD_String(profile.name), SPA_PARAM_PROFILE_priority,
        SPA_POD_Int(profile.priority), SPA_PARAM_PROFILE_available,
        SPA_POD_Id(SPA_PARAM_AVAILABILITY_yes), SPA_PARAM_PROFILE_classes, SPA_POD_Pod(classes));
  }

  static void* build(Builder& builder, std::uint32_t id, const Route& route) {
    Builder parts;
    void* const info =
        spa_pod_builder_add_struct(&parts, SPA_POD_Int(1), SPA_POD_String("port.type"),
                                   SPA_POD_String(route.port_type.c_str()));
    void* const props = spa_pod_builder_add_object(&parts, SPA_TYPE_OBJECT_Props, id, SPA_PROP_mute,
                                                   SPA_POD_Bool(route.muted));
    return spa_pod_builder_add_object(
        &builder, SPA_TYPE_OBJECT_ParamRoute, id, SPA_PARAM_ROUTE_index, SPA_POD_Int(route.index),
        SPA_PARAM_ROUTE_direction, SPA_POD_Id(route.direction), SPA_PARAM_ROUTE_device,
        SPA_POD_Int(route.device), SPA_PARAM_ROUTE_name, SPA_POD_String(route.name.c_str()),
        SPA_PARAM_ROUTE_description, SPA_POD_String(route.name.c_str()), SPA_PARAM_ROUTE_priority,
        SPA_POD_Int(100 - route.index), SPA_PARAM_ROUTE_available,
        SPA_POD_Id(SPA_PARAM_AVAILABILITY_yes), SPA_PARAM_ROUTE_info, SPA_POD_Pod(info),
        SPA_PARAM_ROUTE_profiles,
        SPA_POD_Array(sizeof(int), SPA_TYPE_Int, route.profiles.size(), route.profiles.data()),
        SPA_PARAM_ROUTE_devices, SPA_POD_Array(sizeof(int), SPA_TYPE_Int, 1, &route.device),
        SPA_PARAM_ROUTE_props, SPA_POD_Pod(props), SPA_PARAM_ROUTE_save, SPA_POD_Bool(route.saved));
  }

  int take_profile(const spa_pod* value) {
    const int index =
        value_of(field_of(value, SPA_PARAM_PROFILE_index), spa_pod_get_int).value_or(-1);
    if (std::ranges::count(profiles_, index, &Profile::index) == 0) {
      return -EINVAL;
    }
    if (index != profile_) {
      choose_profile(index);
      entered_(id_, index);
    }
    return announce(2);
  }

  int take_route(const spa_pod* value) {
    const int index =
        value_of(field_of(value, SPA_PARAM_ROUTE_index), spa_pod_get_int).value_or(-1);
    const auto route = std::ranges::find(routes_, index, &Route::index);
    if (route == routes_.end() || std::ranges::count(route->profiles, profile_) == 0 ||
        value_of(field_of(value, SPA_PARAM_ROUTE_device), spa_pod_get_int) != route->device) {
      return -EINVAL;
    }
    active_[route->device] = index;
    route->saved =
        value_of(field_of(value, SPA_PARAM_ROUTE_save), spa_pod_get_bool).value_or(false);
    route->muted =
        value_of(field_of(field_of(value, SPA_PARAM_ROUTE_props), SPA_PROP_mute), spa_pod_get_bool)
            .value_or(route->muted);
    return announce(1);
  }

  pw_properties* properties_;
  std::vector<Profile> profiles_;
  std::vector<Route> routes_;
  Listener entered_;
  std::uint32_t id_ = SPA_ID_INVALID;
  int profile_ = 0;
  std::map<int, int> active_;  // Routes, by their device.
  std::array<spa_param_info, 4> parameters_ = {
      {{.id = SPA_PARAM_Route, .flags = SPA_PARAM_INFO_READWRITE},
       {.id = SPA_PARAM_Profile, .flags = SPA_PARAM_INFO_READWRITE},
       {.id = SPA_PARAM_EnumRoute, .flags = SPA_PARAM_INFO_READ},
       {.id = SPA_PARAM_EnumProfile, .flags = SPA_PARAM_INFO_READ}}};
  spa_hook_list hooks_{};
  spa_hook hook_{};
  spa_device device_{};
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_TESTS_PIPEWIRE_MOCK_CARD_H_
