#include "graph.h"

#include <algorithm>

namespace stereodecorr::desktop {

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
  return name != kStreamNames[role] &&
         media_class == (role == kSpeakers ? "Stream/Output/Audio" : "Stream/Input/Audio");
}

void Graph::remove(std::uint32_t id) {
  nodes.erase(id);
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
    if (node.is_device(role)) {
      found.push_back(&node);
    }
  }
  return found;
}

const Node* Graph::find_device(Role role, const std::string& text) const {
  std::vector<const Node*> fitting;
  for (const Node* const node : devices(role)) {
    if (node->name == text) {
      return node;
    }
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

}  // namespace stereodecorr::desktop
