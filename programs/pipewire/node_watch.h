// Follows what the registry does not tell of a node: all its properties, its formats, its mute,
// and what its card says of it.

#ifndef STEREODECORR_PIPEWIRE_NODE_WATCH_H_
#define STEREODECORR_PIPEWIRE_NODE_WATCH_H_

#include <pipewire/pipewire.h>

#include <functional>
#include <optional>

#include "graph.h"
#include "handles.h"

namespace stereodecorr::programs::desktop {

class NodeWatch {
 public:
  /// It keeps `node` up to date, which must outlive it. `asked` runs after each request to the
  /// server whose answer changes the node.
  NodeWatch(pw_registry* registry, Node& node, std::function<void()> asked);
  NodeWatch(const NodeWatch&) = delete;
  NodeWatch& operator=(const NodeWatch&) = delete;

  /// As the mute key does: on a sound card by the card's route, which the desktop shows and the
  /// session manager remembers, and else on the node.
  void set_muted(bool muted);

 private:
  struct Route {
    std::int32_t index;
    std::int32_t device;
  };

  void take_properties(const spa_dict& properties);
  void take_parameter(std::uint32_t id, std::uint32_t index, const spa_pod* parameter);
  void watch_card(std::uint32_t id);
  void ask_for_routes();
  void take_route(const spa_pod* route);
  void show_mute();

  pw_registry* registry_;
  Node& node_;
  std::function<void()> asked_;
  std::optional<Route> route_;  // While one is active and has a mute.
  std::optional<bool> route_muted_;
  std::optional<bool> own_muted_;
  Handle<pw_node, destroy_proxy> proxy_;
  Hook hook_;
  Handle<pw_device, destroy_proxy> card_;
  Hook card_hook_;
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_NODE_WATCH_H_
