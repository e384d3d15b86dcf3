#include "graph.h"

#include <algorithm>
#include <cctype>
#include <utility>

namespace stereodecorr::programs::desktop {
namespace {

// WirePlumber links no longer chain of filters, but a user can make a ring by hand.
constexpr std::size_t kMostFilters = 8;

bool names_headphones(std::string text) {
  std::ranges::transform(text, text.begin(), [](unsigned char c) { return std::tolower(c); });
  return text.find("headset") != std::string::npos || text.find("headphone") != std::string::npos;
}

}  // namespace

std::string Node::property(const std::string& key) const {
  const auto found = properties.find(key);
  return found != properties.end() ? found->second : "";
}

bool Node::flag(const std::string& key) const {
  const std::string value = property(key);
  return value == "true" || value == "1";
}

bool Node::is_device(Role role) const {
  return name != kOfferedNames[role] &&
         (media_class.starts_with(role == kSpeakers ? "Audio/Sink" : "Audio/Source") ||
          media_class == "Audio/Duplex");
}

bool Node::is_stream(Role role) const {
  return name != kStreamNames[role] && name != kRequestName &&
         media_class == (role == kSpeakers ? "Stream/Output/Audio" : "Stream/Input/Audio");
}

// The profile's name tells nothing: a speakerphone has "headset-head-unit" too.
bool Node::is_worn() const {
  const bool has_type = !card.port_type.empty() && card.port_type != "unknown";
  return names_headphones(property("device.form-factor")) || names_headphones(card.form_factor) ||
         names_headphones(has_type ? card.port_type : card.route);
}

void Graph::remove(std::uint32_t id) {
  nodes.erase(id);
  cards.erase(id);
  targets.erase(id);
  std::erase_if(ports,
                [id](const auto& entry) { return entry.first == id || entry.second.node == id; });
  std::erase_if(links, [id](const auto& entry) {
    return entry.first == id || entry.second.from == id || entry.second.to == id;
  });
}

std::vector<const Node*> Graph::devices(Role role) const {
  std::vector<const Node*> found;
  for (const auto& [id, node] : nodes) {
    if (node.is_device(role) && !node.media_class.ends_with("/Internal")) {
      found.push_back(&node);
    }
  }
  return found;
}

const Node* Graph::find_device(Role role, const std::string& text) const {
  for (const auto& [id, node] : nodes) {
    if (node.is_device(role) && node.name == text) {
      return &node;
    }
  }
  std::vector<const Node*> fitting;
  for (const Node* const node : devices(role)) {
    if (node->description == text || std::to_string(node->id) == text) {
      fitting.push_back(node);
    }
  }
  return fitting.size() == 1 ? fitting[0] : nullptr;
}

const Node* Graph::find(const std::string& name) const {
  const Node* oldest = nullptr;
  for (const auto& [id, node] : nodes) {
    if (!name.empty() && node.name == name && (oldest == nullptr || node.serial < oldest->serial)) {
      oldest = &node;
    }
  }
  return oldest;
}

const Node* Graph::default_node(Role role) const {
  return defaults ? find(defaults->in_force[role]) : nullptr;
}

Graph::Target Graph::target_of(const Node& stream) const {
  const auto found = targets.find(stream.id);
  return found != targets.end() ? found->second : Target{};
}

Layout Graph::layout(const Node& device, Role role) const {
  std::map<std::uint32_t, std::string> by_index;
  for (const auto& [id, port] : ports) {
    if (port.node == device.id && port.is_input == (role == kSpeakers) && !port.channel.empty()) {
      by_index[port.index] = port.channel;
    }
  }
  Layout channels;
  for (const auto& [index, channel] : by_index) {
    channels.push_back(channel);
  }
  return channels;
}

std::optional<std::uint32_t> Graph::any_port(std::uint32_t node, bool is_input) const {
  const auto found = std::ranges::find_if(ports, [=](const auto& entry) {
    return entry.second.node == node && entry.second.is_input == is_input;
  });
  return found != ports.end() ? std::optional(found->first) : std::nullopt;
}

std::vector<const Node*> Graph::peers(const Node* node, bool downstream) const {
  std::vector<const Node*> found;
  for (const auto& [id, link] : links) {
    const auto peer = nodes.find(downstream ? link.to : link.from);
    if (node != nullptr && (downstream ? link.from : link.to) == node->id && peer != nodes.end()) {
      found.push_back(&peer->second);
    }
  }
  return found;
}

const Node* Graph::device_in_use(Role role) const {
  const Node* device = nullptr;
  for (const Node* const peer : peers(find(kStreamNames[role]), role == kSpeakers)) {
    if (peer->is_device(role)) {
      device = peer;
    } else if (role == kMicrophone) {
      return nullptr;
    }
  }
  return device;
}

std::vector<const Node*> Graph::users(Role role) const {
  return peers(find(kOfferedNames[role]), role == kMicrophone);
}

std::vector<const Node*> Graph::partners(const Node& node) const {
  std::vector<const Node*> found;
  const std::string group = node.link_group();
  for (const auto& [id, other] : nodes) {
    if (!group.empty() && id != node.id && other.link_group() == group) {
      found.push_back(&other);
    }
  }
  return found;
}

std::vector<const Node*> Graph::chain(const Node* device, Role role) const {
  std::vector<const Node*> found;
  while (device != nullptr && found.size() <= kMostFilters) {
    found.push_back(std::exchange(device, nullptr));
    for (const Node* const stream : partners(*found.back())) {
      for (const Node* const peer : peers(stream, role == kSpeakers)) {
        device = peer->is_device(role) ? peer : device;
      }
    }
  }
  return found;
}

bool Graph::has_bound_filter(Role role) const {
  return std::ranges::any_of(devices(role), [](const Node* node) {
    return node->flag("filter.smart") && node->properties.contains("filter.smart.target");
  });
}

std::vector<const Node*> Graph::recorders(const Node* source) const {
  std::vector<const Node*> found;
  std::vector<const Node*> sources = {source};
  const auto add = [](std::vector<const Node*>& list, const Node* node) {
    if (std::ranges::count(list, node) == 0) {
      list.push_back(node);
    }
  };
  for (std::size_t next = 0; next < sources.size(); ++next) {
    for (const Node* const user : peers(sources[next], true)) {
      if (!user->is_stream(kMicrophone) || user->flag("stream.monitor")) {
        continue;
      }
      if (user->link_group().empty()) {
        add(found, user);
      }
      for (const Node* const filter : partners(*user)) {
        add(sources, filter);
      }
    }
  }
  return found;
}

const Node* Graph::recorded_headset() const {
  const std::vector<const Node*> microphones = chain(device_in_use(kMicrophone), kMicrophone);
  const auto headset = std::ranges::find_if(microphones, &Node::is_bluetooth_loopback);
  return headset != microphones.end() && !recorders(find(kOfferedNames[kMicrophone])).empty()
             ? *headset
             : nullptr;
}

}  // namespace stereodecorr::programs::desktop
