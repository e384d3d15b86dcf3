// What the program knows of the server: nodes, ports, links, and the session manager's choices.

#ifndef STEREODECORR_PIPEWIRE_GRAPH_H_
#define STEREODECORR_PIPEWIRE_GRAPH_H_

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "layout.h"

namespace stereodecorr::programs::desktop {

enum Role { kSpeakers, kMicrophone };
inline constexpr std::array kRoles = {kSpeakers, kMicrophone};
inline constexpr std::array kRoleNames = {"speakers", "microphone"};

/// The program's own nodes, by role: those that programs use, and those that use the devices.
inline constexpr std::array kOfferedNames = {"stereodecorr_sink", "stereodecorr_source"};
inline constexpr std::array kStreamNames = {"stereodecorr_playback", "stereodecorr_capture"};

/// And the recorder of a HeadsetRequest.
inline constexpr const char* kRequestName = "stereodecorr_headset";

/// The target of a stream that follows the default device.
inline constexpr const char* kFollowDefault = "-1";

/// What a sound card or a Bluetooth device says of one of its nodes. Each may be empty.
struct Card {
  std::string form_factor;
  std::string route;      ///< The name of the active one, such as a jack...
  std::string port_type;  ///< ...and its kind.
};

struct Node {
  std::uint32_t id = 0;
  std::uint64_t serial = 0;  ///< Unlike ids, these only rise.
  std::string name;
  std::string description;
  std::string media_class;
  std::map<std::string, std::string> properties = {};
  bool encoded = false;  ///< It offers no raw audio, as a passthrough stream does not.
  std::optional<bool> muted = {};
  Card card = {};
  bool runs = false;

  /// Empty or false if it has no such property.
  std::string property(const std::string& key) const;
  bool flag(const std::string& key) const;

  /// For the user to read.
  const std::string& label() const { return description.empty() ? name : description; }
  /// A sink's monitor is no microphone, and the program's own nodes are no devices.
  bool is_device(Role role) const;
  /// Whether it is another program's player or recorder.
  bool is_stream(Role role) const;
  /// Whether it, its card or its route says that it is a headset or headphones.
  bool is_worn() const;
  /// WirePlumber 0.5 offers a Bluetooth microphone as a filter, which is there in every profile.
  bool is_bluetooth_loopback() const { return flag("bluez5.loopback") && is_device(kMicrophone); }
  /// What the two nodes of a filter share. Empty for any other node.
  std::string link_group() const { return property("node.link-group"); }
};

/// The session manager's, as names of nodes. Any may be empty.
struct Defaults {
  std::array<std::string, 2> in_force;
  std::array<std::string, 2> chosen;  ///< By the user. They may be unplugged.
};

struct Graph {
  struct Link {
    std::uint32_t from;
    std::uint32_t to;
  };

  struct Port {
    std::uint32_t node;
    bool is_input;
    std::uint32_t index;
    std::string channel;
  };

  /// Where a stream was sent after it was made. Each may be empty, or kFollowDefault.
  struct Target {
    std::string object;  ///< A serial, a name or a path. It goes before the other.
    std::string node;    ///< An id.
  };

  void remove(std::uint32_t id);

  /// Without those that the session manager hides behind another.
  std::vector<const Node*> devices(Role role) const;
  /// By name, description or id. Null if none or several fit.
  const Node* find_device(Role role, const std::string& text) const;
  /// The oldest node of this name, or null.
  const Node* find(const std::string& name) const;
  /// The default in force, which may be one of the program's own nodes. Null if there is none.
  const Node* default_node(Role role) const;
  Target target_of(const Node& stream) const;

  /// Of the ports by which a device plays or records. Empty until it has some.
  Layout layout(const Node& device, Role role) const;
  std::optional<std::uint32_t> any_port(std::uint32_t node, bool is_input) const;

  /// The nodes that a node sends its sound to if `downstream`, and else those that feed it.
  std::vector<const Node*> peers(const Node* node, bool downstream) const;
  /// The device to which that role's stream is linked. Null if there is none, or if anything else
  /// feeds the microphone's stream: when a microphone goes, it gets linked to what is playing.
  const Node* device_in_use(Role role) const;
  /// Those that play into the program's sink, or record from its source.
  std::vector<const Node*> users(Role role) const;
  bool is_used(Role role) const { return !users(role).empty(); }

  /// The other nodes of the filter that this one is part of.
  std::vector<const Node*> partners(const Node& node) const;
  /// `device` and, while the last is a filter, the device that this is linked to. Empty for null.
  std::vector<const Node*> chain(const Node* device, Role role) const;
  /// Whether another program's smart filter belongs to one device, as a Bluetooth loopback does.
  bool has_bound_filter(Role role) const;
  /// The programs that record a source, also through other filters. A level meter is none.
  std::vector<const Node*> recorders(const Node* source) const;
  /// The Bluetooth loopback that a program records through this one, or null.
  const Node* recorded_headset() const;

  std::map<std::uint32_t, Node> nodes;
  std::map<std::uint32_t, Port> ports;
  std::map<std::uint32_t, Link> links;
  std::set<std::uint32_t> cards;
  std::map<std::uint32_t, Target> targets;  ///< By the stream's id.
  std::optional<Defaults> defaults;         ///< Empty while there is no session manager.
  bool has_smart_filters = false;           ///< As WirePlumber has from 0.5 on.
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_GRAPH_H_
