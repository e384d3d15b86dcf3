#include "side.h"

#include <algorithm>
#include <utility>

#include "live_switches.h"
#include "router.h"

namespace stereodecorr::programs::desktop {
namespace {

using namespace std::chrono_literals;

constexpr auto kOffered = StreamPair::kOffered;
constexpr auto kToDevice = StreamPair::kToDevice;

// A stream that has a device but gets no link is made anew after this time, which doubles with each
// try: the device may be busy for long.
constexpr Clock::duration kFirstPatience = 2s;
constexpr Clock::duration kMostPatience = 64s;
// After a rebuilding, so that a stream which fails at once does not keep the server busy.
constexpr Clock::duration kRest = 250ms;

// WirePlumber remembers earlier defaults, and adds up to 340,000 to their priority. This keeps a
// node from becoming the default again unasked, but also from being chosen.
constexpr const char* kNeverDefault = "-1000000";

}  // namespace

Side::Side(Role role, const Host& host)
    : role_(role),
      host_(host),
      layout_(role == kSpeakers ? stereo() : mono()),
      may_be_default_(host.options.make_default),
      is_smart_(host.options.all_programs),
      patience_(kFirstPatience),
      pair_(host.context, role, host.call,
            {.error = [this](const std::string& text) { host_.console.error(text); },
             .props = [this](const spa_pod& props) { take_props(props); }}) {}

const Node* Side::node_of(End end, const Graph& graph) const {
  const std::optional<Stream>& stream = pair_[end];
  const auto node = stream ? graph.nodes.find(stream->id()) : graph.nodes.end();
  return node != graph.nodes.end() && node->second.name == pair_.name(end) ? &node->second
                                                                           : nullptr;
}

bool Side::is_linked(const Graph& graph) const {
  return !graph.peers(node_of(kToDevice, graph), role_ == kSpeakers).empty();
}

const Node* Side::device(const Graph& graph) const {
  std::vector<const Node*> choices = graph.devices(role_);
  choices.insert(choices.begin(),
                 {graph.device_in_use(role_), graph.find(named_), last_default(graph)});
  const auto found = std::ranges::find_if(
      choices, [this](const Node* node) { return node != nullptr && node->is_device(role_); });
  return found != choices.end() ? *found : nullptr;
}

// Left to itself, the session manager would take any device once the default is the program's own.
// But it lets no Bluetooth loopback stand in for a missing one.
std::string Side::target(const Graph& graph) const {
  const std::string& name = !named_.empty() || host_.options.all_programs ? named_ : last_default_;
  const std::vector<const Node*> devices = graph.devices(role_);
  const bool only_loopbacks =
      !devices.empty() && std::ranges::all_of(devices, &Node::is_bluetooth_loopback);
  return only_loopbacks && graph.find(name) == nullptr &&
                 graph.default_node(role_) == offered(graph)
             ? devices[0]->name
             : name;
}

// An open stream changes only for the device that it is linked to. The session manager may have
// chosen another than was expected, and would again for a new stream.
Layout Side::wanted_layout(const Graph& graph) const {
  const Node* const node = pair_[kToDevice] ? graph.device_in_use(role_) : device(graph);
  Layout channels = node != nullptr ? graph.layout(*node, role_) : Layout();
  if (channels.empty() || (role_ == kSpeakers && !host_.options.all_programs)) {
    return layout_;
  }
  channels.resize(std::min(channels.size(), InputMixer::kMostInputs));
  return role_ == kSpeakers ? loudspeakers_of(channels) : channels;
}

void Side::keep_up(Server& server) {
  const Graph& graph = server.graph();
  if (const Node* const node = graph.default_node(role_); node && node->is_device(role_)) {
    last_default_ = node->name;
  }
  if (gives_way(graph)) {
    close();
    return;
  }
  if (Clock::now() >= rests_until_) {
    close_failed(graph);
  }
  if (Layout layout = wanted_layout(graph); layout != layout_ && server.is_settled()) {
    layout_ = std::move(layout);
    pair_.close(kToDevice);
    if (role_ == kSpeakers) {
      pair_.close(kOffered);
      host_.call.set_loudspeakers(static_cast<int>(layout_.size()), lfe_channels_of(layout_));
    }
  }
  keep_offered(graph);
  keep_stream(server);
  if (role_ == kMicrophone) {
    pair_.set_starved(graph.is_used(role_) && !is_linked(graph));
  }
}

void Side::close() {
  pair_.set_starved(false);
  pair_.close(kToDevice);
  pair_.close(kOffered);
  unlinked_since_.reset();
}

// To a player that needs the speakers for itself, unless other programs have them already.
bool Side::gives_way(const Graph& graph) {
  const Node* const speakers = device(graph);
  if (role_ != kSpeakers || !host_.options.all_programs || speakers == nullptr) {
    return gives_way_ = false;
  }
  const auto claims = [&](const Node* node) { return claims_speakers(graph, *node, *speakers); };
  const bool gives =
      std::ranges::any_of(graph.nodes, [&](const auto& entry) { return claims(&entry.second); }) &&
      std::ranges::all_of(graph.users(role_), claims);
  if (std::exchange(gives_way_, gives) != gives) {
    host_.console.tell(gives ? "a program has the speakers to itself, so its echo is not cancelled"
                             : "the speakers are shared again");
  }
  return gives;
}

void Side::close_failed(const Graph& graph) {
  const auto now = Clock::now();
  const bool linked = is_linked(graph);
  if (linked || !pair_[kToDevice] || !graph.defaults) {
    unlinked_since_.reset();
    patience_ = linked ? kFirstPatience : patience_;
  } else if (!unlinked_since_) {
    unlinked_since_ = now;
  } else if (now - *unlinked_since_ > patience_) {
    host_.console.error(pair_.name(kToDevice) + std::string(" gets no link; making it anew"));
    pair_.close(kToDevice);
    unlinked_since_ = now;
    patience_ = std::min(2 * patience_, kMostPatience);
  }
  for (const End end : {kOffered, kToDevice}) {
    if (const std::optional<Stream>& stream = pair_[end]; stream && stream->is_dead()) {
      host_.console.error(pair_.name(end) +
                          std::string(" was destroyed or failed; making it anew"));
      pair_.close(end);
      rests_until_ = now + kRest;
    }
  }
}

// The volume keys do not reach a filter, so it must not get a volume that was saved while the same
// node was a default. WirePlumber 0.4 restores regardless, but by the application's id.
Properties Side::shared_properties() const {
  if (!host_.options.all_programs) {
    return {};
  }
  Properties properties = {{PW_KEY_APP_ID, "stereodecorr.filter"},
                           {"state.restore-props", "false"}};
  if (role_ == kSpeakers) {
    properties["resample.quality"] = "10";  // Music passes two resamplers at other graph rates.
  }
  return properties;
}

void Side::keep_offered(const Graph& graph) {
  // The session manager reads a node's priority only once.
  if (!may_be_default_ && !host_.options.all_programs && graph.defaults &&
      graph.defaults->chosen[role_] == kOfferedNames[role_]) {
    may_be_default_ = true;
    pair_.close(kOffered);
  }
  // WirePlumber leads programs to a filter that belongs to their device, past any other. While that
  // device is missing, as a Bluetooth microphone is between calls, it chains the two filters in
  // either order. It would keep such a link, so the node is made anew.
  if (is_smart_ && graph.has_smart_filters && graph.has_bound_filter(role_)) {
    is_smart_ = false;
    pair_.close(kOffered);
  }
  if (!pair_[kOffered]) {
    Properties properties = shared_properties();
    properties[PW_KEY_OBJECT_PATH] = host_.run_path;
    properties[PW_KEY_PRIORITY_SESSION] = may_be_default_ ? "0" : kNeverDefault;
    if (is_smart_) {
      properties["filter.smart"] = "true";
    } else if (host_.options.make_default && role_ == kMicrophone) {
      properties["state.restore-props"] = "false";  // That could unmute the real microphone.
    }
    pair_.open(kOffered, role_ == kSpeakers ? layout_ : mono(), properties);
    switches_shown_ = false;
  }
  if (const std::optional<Stream>& source = pair_[kOffered];
      source && role_ == kMicrophone && !std::exchange(switches_shown_, true)) {
    Builder builder;
    source->update(build_switches(host_.call.switches(), builder));
  }
}

// Desktops show a microphone sign for any capture stream, even an idle one.
void Side::keep_stream(Server& server) {
  const Graph& graph = server.graph();
  const std::string name = target(graph);
  if (device(graph) == nullptr || (role_ == kMicrophone && !graph.is_used(role_))) {
    pair_.close(kToDevice);
  } else if (!pair_[kToDevice]) {
    Properties properties = shared_properties();
    // With any target, even none, WirePlumber does not restore that of an earlier run.
    properties[PW_KEY_TARGET_OBJECT] = name.empty() ? kFollowDefault : name;
    pair_.open(kToDevice, layout_, properties);
    sent_to_ = name;
  } else if (const Node* const node = node_of(kToDevice, graph);
             node != nullptr && graph.defaults && sent_to_ != name) {
    server.set_target(node->id, sent_to_ = name);
  }
}

// Showing the switches announces all Props. PipeWire 1.4 would announce no mute of a source that
// has yet to run.
void Side::take_props(const spa_pod& props) {
  if (role_ == kMicrophone) {
    cli::Switches switches = host_.call.switches();
    if (std::ranges::count(read_switches(props, switches, host_.console), kExpectEcho) > 0) {
      host_.call.keep_expect_echo();
    }
    host_.call.set_switches(switches);
    switches_shown_ = false;
  }
}

}  // namespace stereodecorr::programs::desktop
