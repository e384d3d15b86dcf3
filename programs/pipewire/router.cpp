#include "router.h"

#include <algorithm>
#include <iterator>
#include <random>

namespace stereodecorr::programs::desktop {
namespace {

constexpr const char* kPathStart = "stereodecorr:";

const Node* find_target(const Graph& graph, const std::string& text, bool by_id) {
  for (const auto& [id, node] : graph.nodes) {
    if (!text.empty() && (text == std::to_string(by_id ? id : node.serial) || text == node.name ||
                          text == node.property("object.path"))) {
      return &node;
    }
  }
  return nullptr;
}

bool is_fixed(const Node& stream) {
  return stream.flag("node.dont-reconnect") || stream.flag("node.dont-move");
}

bool is_exclusive(const Node& stream) { return stream.encoded || stream.flag("node.exclusive"); }

const Node* default_for(const Graph& graph, const Node& stream) {
  return graph.default_node(
      stream.is_stream(kSpeakers) || stream.flag("stream.capture.sink") ? kSpeakers : kMicrophone);
}

// In WirePlumber's order. A stream that was made for the default device follows the default.
Router::Wish wish_of(const Graph& graph, const Node& stream, const Graph::Target& sent) {
  const bool was_sent = !sent.object.empty() || !sent.node.empty();
  const Graph::Target target =
      was_sent ? sent
               : Graph::Target{stream.property("target.object"), stream.property("node.target")};
  const bool by_id = target.object.empty();
  const Node* const node = find_target(graph, by_id ? target.node : target.object, by_id);
  return {node, node == nullptr ||
                    (!was_sent && !is_fixed(stream) && node == default_for(graph, stream))};
}

// A stream that is made for one of this program's nodes while that is the default, if only for want
// of a device, would follow the default from then on. WirePlumber notes that as below.
bool has_lost_its_choice(const Graph& graph, const Node& stream, const Graph::Target& sent) {
  const Node* const chosen = wish_of(graph, stream, {}).node;
  return sent.object.empty() && sent.node == kFollowDefault && chosen != nullptr &&
         chosen->property("object.path").starts_with(kPathStart);
}

// A sink may be the default source by the user's choice, or only for want of a microphone.
bool records_monitor(const Graph& graph, const Node& stream) {
  const Node* const source = graph.default_node(kMicrophone);
  return stream.is_stream(kMicrophone) &&
         (stream.flag("stream.capture.sink") ||
          (source != nullptr && !source->is_device(kMicrophone) && source->is_device(kSpeakers) &&
           graph.defaults && graph.defaults->chosen[kMicrophone] == source->name));
}

bool is_smart(const Node* node) { return node->flag("filter.smart"); }

// A filter's stream may be on the way from a device that is itself a filter, and would then loop.
// The session manager may put a smart filter on that way at any time.
bool may_loop(const Graph& graph, const Node& stream, const Node* device) {
  return !stream.link_group().empty() &&
         (device == nullptr ||
          (!device->link_group().empty() && !device->is_bluetooth_loopback()) ||
          (graph.has_smart_filters && std::ranges::any_of(graph.partners(stream), is_smart)));
}

// A stream that is sent to a device gets that device's smart filters too.
bool leads_to(const Graph& graph, const Router::Way& way, const Node& stream, const Node* wanted) {
  const std::vector<const Node*> chain =
      graph.chain(way.device, stream.is_stream(kSpeakers) ? kSpeakers : kMicrophone);
  const auto found = std::ranges::find(chain, wanted);
  return found != chain.end() && std::all_of(chain.begin(), found, is_smart);
}

// Whether a stream is linked to this program, at once or through other filters.
bool passes_through(const Graph& graph, const Node& stream) {
  const Role role = stream.is_stream(kSpeakers) ? kSpeakers : kMicrophone;
  std::vector<const Node*> streams = {&stream};
  for (const Node* const peer : graph.peers(&stream, role == kSpeakers)) {
    for (const Node* const filter : graph.chain(peer, role)) {
      std::ranges::copy(graph.partners(*filter), std::back_inserter(streams));
    }
  }
  return std::ranges::any_of(streams, [&](const Node* each) {
    return std::ranges::any_of(graph.peers(each, role == kSpeakers), [](const Node* peer) {
      return std::ranges::count(kOfferedNames, peer->name) > 0;
    });
  });
}

}  // namespace

std::string new_run_path() {
  std::random_device random;
  return kPathStart + std::to_string(std::uniform_int_distribution<std::uint64_t>()(random));
}

bool claims_speakers(const Graph& graph, const Node& stream, const Node& speakers) {
  if (!stream.is_stream(kSpeakers) || !is_exclusive(stream)) {
    return false;
  }
  const Router::Wish wish = wish_of(graph, stream, graph.target_of(stream));
  return (wish.follows_default ? graph.default_node(kSpeakers) : wish.node) == &speakers;
}

std::vector<Router::Move> Router::plan(const Graph& graph, const std::array<Way, 2>& ways) {
  std::vector<Move> moves;
  std::map<std::uint64_t, Steering> steered;
  immovable_.clear();
  for (const auto& [id, stream] : graph.nodes) {
    for (const Role role : kRoles) {
      if (!stream.is_stream(role) || !stream.flag("node.autoconnect")) {
        continue;
      }
      if (const std::string object = plan_stream(graph, stream, ways[role], steered);
          object != graph.target_of(stream).object) {
        moves.push_back({id, object});
      }
    }
  }
  steered_ = std::move(steered);
  return moves;
}

// Returns the target that the stream should have, and notes it in `steered` if it is not its own.
std::string Router::plan_stream(const Graph& graph, const Node& stream, const Way& way,
                                std::map<std::uint64_t, Steering>& steered) {
  Graph::Target own = graph.target_of(stream);
  const auto earlier = steered_.find(stream.serial);
  const bool was_steered = earlier != steered_.end() && earlier->second.object == own.object;
  if (was_steered) {
    own.object = earlier->second.before;
  } else if (own.object.starts_with(kPathStart)) {
    own.object.clear();  // Of a run that was killed.
  }
  const Wish wish = wish_of(graph, stream, own);

  std::string object;
  if (way.open && has_lost_its_choice(graph, stream, own)) {
    object = run_path_;
  } else if (way.open && takes_all_) {
    object = steer(graph, stream, way, wish);
    if (wish.follows_default && wish.node != nullptr) {
      own.object = kFollowDefault;  // As WirePlumber would note, once it had linked the stream.
    }
  }
  if (!object.empty()) {
    steered[stream.serial] = {object, own.object};
    return object;
  }
  // Steering makes WirePlumber forget where the user sent this program, until it sees a serial.
  return was_steered && !wish.follows_default && own.object.empty() && !own.node.empty()
             ? std::to_string(wish.node->serial)
             : own.object;
}

// Empty if the session manager does the right thing by itself.
std::string Router::steer(const Graph& graph, const Node& stream, const Way& way,
                          const Wish& wish) {
  if ((!wish.follows_default && !leads_to(graph, way, stream, wish.node)) ||
      may_loop(graph, stream, way.device)) {
    return "";
  }
  // A smart filter may get even a fixed stream, and only its link tells. WirePlumber 0.5 answers a
  // target for one that never reconnects with a second link, even while the first is being made.
  if (is_fixed(stream) && !is_exclusive(stream) &&
      (graph.peers(&stream, stream.is_stream(kSpeakers)).empty() ||
       passes_through(graph, stream))) {
    return "";
  }
  const bool filtered = graph.has_smart_filters && wish.follows_default;
  if (!records_monitor(graph, stream) && !is_exclusive(stream) && !stream.flag("stream.monitor")) {
    // A stream that never reconnects would be lost with this program.
    if (filtered && way.is_smart && !stream.flag("node.dont-reconnect")) {
      return "";
    }
    if (!is_fixed(stream)) {
      return run_path_;
    }
    immovable_.push_back(stream.label());
  }
  // A smart filter takes no stream that names a device.
  const Node* const usual = default_for(graph, stream);
  return filtered && usual != nullptr ? usual->name : "";
}

}  // namespace stereodecorr::programs::desktop
