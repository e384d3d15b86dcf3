#include "profile_switch.h"

#include <algorithm>

namespace stereodecorr::programs::desktop {
namespace {

// As long as WirePlumber waits.
constexpr std::chrono::seconds kLongestSwitch{2};

std::string card_of(const Node& node) { return node.property("device.id"); }

}  // namespace

void ProfileSwitch::follow(const Graph& graph, Time now) {
  const auto has_gone = [&graph](const Sink& sink) {
    return std::ranges::count(graph.devices(kSpeakers), sink.serial, &Node::serial) == 0;
  };
  if (std::ranges::any_of(
          sinks_, [&](const Sink& sink) { return has_gone(sink) && !is_replaced(graph, sink); })) {
    deadline_ = deadline_.value_or(now + kLongestSwitch);
    if (now < *deadline_) {
      return;
    }
  }
  deadline_.reset();

  // A sink's links go before it does.
  const Node* const in_use = graph.device_in_use(kSpeakers);
  std::erase_if(sinks_, [&](const Sink& sink) { return in_use != nullptr || has_gone(sink); });
  const Node* const usual = graph.default_node(kSpeakers);
  std::vector<const Node*> used = graph.chain(in_use, kSpeakers);
  used.push_back(usual);
  for (const Node* const node : used) {
    if (node != nullptr && node->property("device.api") == "bluez5" &&
        std::ranges::count(sinks_, node->serial, &Sink::serial) == 0) {
      sinks_.push_back({node->serial, card_of(*node), node == usual});
    }
  }
}

// The new sink may be there before the default has left the old one, but gets no link by then.
bool ProfileSwitch::is_replaced(const Graph& graph, const Sink& sink) {
  if (std::ranges::none_of(graph.cards,
                           [&](std::uint32_t id) { return std::to_string(id) == sink.card; })) {
    return graph.device_in_use(kSpeakers) != nullptr;
  }
  return std::ranges::any_of(graph.devices(kSpeakers), [&](const Node* node) {
    return card_of(*node) == sink.card && !graph.peers(node, false).empty() &&
           (!sink.is_default || node == graph.default_node(kSpeakers));
  });
}

}  // namespace stereodecorr::programs::desktop
