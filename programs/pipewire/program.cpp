#include "program.h"

#include <algorithm>
#include <csignal>
#include <cstring>
#include <stdexcept>
#include <utility>

namespace stereodecorr::programs::desktop {
namespace {

// Between two tries to reach a lost server, two looks at doubted metadata, and two of the status.
constexpr int kTickMs = 250;

// Earlier versions make the audio thread real-time only with this file, and later ones lack it.
pw_properties* new_context_properties() {
  const bool old = strverscmp(pw_get_library_version(), "1.3.81") < 0;
  return pw_properties_new(PW_KEY_CONFIG_NAME, old ? "client-rt.conf" : "client.conf",
                           PW_KEY_APP_NAME, "stereodecorr", nullptr);
}

[[noreturn]] void refuse_device(Role role, const std::string& name, const std::string& names) {
  throw std::runtime_error(std::string("--") + kRoleNames[role] +
                           ": no device, or more than one, is called '" + name +
                           "'. These are the names.\n" + names.substr(0, names.size() - 1));
}

}  // namespace

Program::Program(const Options& options)
    : options_(options),
      call_(options, [this] { await_audio_thread(context_.get()); }),
      main_loop_(made(pw_main_loop_new(nullptr), "cannot start PipeWire")),
      loop_(pw_main_loop_get_loop(main_loop_.get())),
      context_(start_context()) {
  pw_loop_enter(loop_);
  connect();
}

Program::~Program() {
  tidy_up();
  disconnect();
  pw_loop_leave(loop_);
}

// The signals come first, since the context's threads inherit those that are blocked.
pw_context* Program::start_context() {
  std::signal(SIGPIPE, SIG_IGN);  // The sound goes on if the log's reader has gone.
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    pw_loop_add_signal(
        loop_, number, [](void* stopped, int /*number*/) { *static_cast<bool*>(stopped) = true; },
        &stopped_);
  }
  return new_context(loop_, new_context_properties());
}

void Program::connect() {
  server_.emplace(context_.get(), console_, [this] { update_gate(); });
  if (!server_->synchronise()) {
    server_.reset();
    throw std::system_error(ETIMEDOUT, std::generic_category(),
                            "the PipeWire server does not answer");
  }
}

void Program::disconnect() {
  call_.set_listening(false);
  headset_request_.close();
  close_sides();
  for (DefaultKeeper& keeper : keepers_) {
    keeper.forget_server();
  }
  profile_switch_ = {};
  server_.reset();
}

void Program::close_sides() {
  for (Side& side : sides_) {
    side.close();
  }
}

// At once, so that the gate is shut before a new link can carry sound.
void Program::update_gate() {
  call_.set_listening(server_ && server_->graph().is_used(kMicrophone) &&
                      server_->graph().device_in_use(kMicrophone) != nullptr);
}

std::string Program::list() const {
  std::string text;
  const Graph& graph = server_->graph();
  for (const Role role : kRoles) {
    text += std::string("For --") + kRoleNames[role] + ":\n";
    const std::vector<const Node*> devices = graph.devices(role);
    for (const Node* const device : devices) {
      text += "  " + device->name +
              (device->description.empty() ? "" : "  (" + device->description + ")") +
              (device == graph.default_node(role) ? "  [default]\n" : "\n");
    }
    text += devices.empty() ? "  none\n" : "";
  }
  return text;
}

void Program::find_named_devices(const Graph& graph) {
  for (const Role role : kRoles) {
    if (const std::string& name = role == kSpeakers ? options_.speakers : options_.microphone;
        !name.empty()) {
      const Node* const device = graph.find_device(role, name);
      if (device == nullptr) {
        refuse_device(role, name, list());
      }
      sides_[role].name_device(device->name);
    }
  }
}

void Program::run() {
  find_named_devices(server_->graph());
  while (!stopped_) {
    try {
      keep_up();
      console_.warn("server", "");
    } catch (const std::system_error& error) {
      console_.warn("server", error.what());
      disconnect();  // The server may yet come back.
    }
    const Status now = status();
    if (!profile_switch_.is_under_way()) {
      console_.show(now);
    }
    // A signal may have come while connecting.
    if (!stopped_) {
      const bool ticks = !server_ || server_->doubts_metadata() || now.recorded ||
                         profile_switch_.is_under_way() ||
                         std::ranges::any_of(sides_, &Side::is_waiting);
      pw_loop_iterate(loop_, ticks ? kTickMs : -1);
    }
  }
}

void Program::keep_up() {
  if (!server_) {
    connect();
  }
  Server& server = *server_;
  if (server.lost()) {
    throw std::system_error(EPIPE, std::generic_category(), "the connection to PipeWire was lost");
  }
  refuse_second_copy(server.graph());
  has_run_ = true;
  // The next session manager may never finish setting up nodes that the last one has used.
  if (server.take_loss_of_manager()) {
    close_sides();
    headset_request_.close();
  }
  profile_switch_.follow(server.graph(), Clock::now());
  if (!profile_switch_.is_under_way()) {
    follow_graph(server);
  }
  server.settle_metadata();
}

void Program::follow_graph(Server& server) {
  if (server.is_settled()) {
    follow_speakers(server.graph());
    follow_room(server.graph());
  }
  for (const Role role : kRoles) {
    if (options_.make_default) {
      keepers_[role].take(server);
    } else {
      keepers_[role].give_back(server);
    }
    sides_[role].keep_up(server);
  }
  if (server.is_settled()) {
    route(server, true);
    link_mutes(server);
    headset_request_.keep_up(server.graph());
    warn_of_headset(server.graph());
  }
}

// Of two copies that start together, the later one leaves.
void Program::refuse_second_copy(const Graph& graph) const {
  const Node* const oldest = graph.find(kOfferedNames[kMicrophone]);
  if (oldest != nullptr && oldest->property(PW_KEY_OBJECT_PATH) != run_path_) {
    throw std::runtime_error(std::string("it is already running: there is a node ") + oldest->name);
  }
}

// With no microphone, recorders are still taken: they would get what is playing.
void Program::route(Server& server, bool open) {
  const Graph& graph = server.graph();
  if (!graph.defaults) {
    return;
  }
  std::array<Router::Way, 2> ways;
  for (const Role role : kRoles) {
    ways[role] = {open && sides_[role].offered(graph) != nullptr, sides_[role].device(graph),
                  sides_[role].is_smart()};
  }
  for (const Router::Move& move : router_.plan(graph, ways)) {
    server.set_target(move.stream, move.object);
  }
  std::string names;
  for (const std::string& name : router_.immovable()) {
    names += (names.empty() ? "'" : ", '") + name + "'";
  }
  console_.warn("immovable", names.empty() ? ""
                                           : names +
                                                 " cannot be moved, so its echo is not "
                                                 "cancelled; choose stereodecorr's devices in it");
}

void Program::link_mutes(Server& server) {
  if (!options_.make_default) {
    return;
  }
  const Graph& graph = server.graph();
  const Side& side = sides_[kMicrophone];
  for (const std::uint32_t node : mute_link_.plan(
           graph, {side.offered(graph), side.device(graph), side.last_default(graph)})) {
    server.set_muted(node, mute_link_.muted());
  }
}

// Only the speakers count: a headset's microphone hears loudspeakers too.
void Program::follow_speakers(const Graph& graph) {
  const std::vector<const Node*> speakers = graph.chain(sides_[kSpeakers].device(graph), kSpeakers);
  if (speakers.empty()) {
    return;
  }
  if (const bool worn = std::ranges::any_of(speakers, &Node::is_worn);
      call_.follow_speakers(worn)) {
    console_.tell(std::string(kExpectEcho) +
                  (worn ? ": false, for headphones" : ": true, for loudspeakers"));
    sides_[kMicrophone].show_switches();
  }
}

// Other devices have another echo, or none, and so has another jack of the same card. Starting
// afresh lets expect-echo cover its first word.
void Program::follow_room(const Graph& graph) {
  std::array<std::string, 2> room;
  for (const Role role : kRoles) {
    for (const Node* const device : graph.chain(graph.device_in_use(role), role)) {
      room[role] += device->name + '\n' + device->card.route + '\n';
    }
    if (room[role].empty()) {
      return;
    }
  }
  const auto before = std::exchange(room_, room);
  if (before != room_ && !before[kSpeakers].empty()) {
    call_.forget_room();
  }
}

// WirePlumber 0.4 turns a headset's microphone on only if the default sink has a Bluetooth name.
void Program::warn_of_headset(const Graph& graph) {
  const auto has = [&graph](Role role, const char* name) {
    return std::ranges::any_of(graph.devices(role),
                               [name](const Node* node) { return node->name.starts_with(name); });
  };
  const bool stays_off = !graph.has_smart_filters && graph.defaults &&
                         graph.defaults->in_force[kSpeakers] == kOfferedNames[kSpeakers] &&
                         has(kSpeakers, "bluez_output.") && !has(kMicrophone, "bluez_input.");
  console_.warn("headset",
                stays_off ? "WirePlumber 0.4 does not switch a Bluetooth headset to its microphone "
                            "while stereodecorr_sink is the default; use --all-programs instead"
                          : "");
}

Status Program::status() const {
  if (!server_) {
    return {};
  }
  const Graph& graph = server_->graph();
  Status status = {.link = graph.defaults ? Status::Link::kWhole : Status::Link::kNoSessionManager,
                   .played = graph.is_used(kSpeakers),
                   .recorded = graph.is_used(kMicrophone),
                   .call = call_.status(),
                   .now_ns = std::chrono::nanoseconds(Clock::now().time_since_epoch()).count()};
  for (const Role role : kRoles) {
    const Node* const device = sides_[role].device(graph);
    status.devices[role] = device != nullptr ? device->label() : "";
  }
  return status;
}

void Program::tidy_up() {
  if (!has_run_ || !server_ || !server_->reread_metadata()) {
    return;
  }
  route(*server_, false);
  link_mutes(*server_);
  for (DefaultKeeper& keeper : keepers_) {
    keeper.give_back(*server_);
  }
  if (server_->synchronise()) {
    close_sides();
    headset_request_.hand_over(*server_);
  }
}

}  // namespace stereodecorr::programs::desktop
