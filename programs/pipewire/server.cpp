#include "server.h"

#include "pod.h"

namespace stereodecorr::programs::desktop {
namespace {

// A client that follows the metadata has begun to do so by then.
constexpr std::chrono::milliseconds kClientStart{500};

Server& self(void* data) { return *static_cast<Server*>(data); }

}  // namespace

Server::Server(pw_context* context, Console& console, std::function<void()> changed)
    : loop_(pw_context_get_main_loop(context)),
      console_(console),
      changed_(std::move(changed)),
      core_(new_connection(context)),
      registry_(made(pw_core_get_registry(core_.get(), PW_VERSION_REGISTRY, 0),
                     "cannot read the server's registry")) {
  static constexpr pw_core_events kCoreEvents = {
      .version = PW_VERSION_CORE_EVENTS,
      .done =
          [](void* data, std::uint32_t id, int number) {
            if (id == PW_ID_CORE) {
              self(data).take_answer(number);
            }
          },
      .error = [](void* data, std::uint32_t id, int /*number*/, int result,
                  const char* text) { self(data).take_error(id, result, text); }};
  static constexpr pw_registry_events kRegistryEvents = {
      .version = PW_VERSION_REGISTRY_EVENTS,
      .global =
          [](void* data, std::uint32_t id, std::uint32_t /*permissions*/, const char* type,
             std::uint32_t /*version*/, const spa_dict* properties) {
            if (properties != nullptr) {
              self(data).add(id, type, *properties);
            }
          },
      .global_remove = [](void* data, std::uint32_t id) { self(data).remove(id); }};
  pw_core_add_listener(core_.get(), &core_hook_, &kCoreEvents, this);
  pw_registry_add_listener(registry_.get(), &registry_hook_, &kRegistryEvents, this);
}

bool Server::synchronise() {
  return await([] { return true; }, std::chrono::seconds(5));
}

bool Server::await(const std::function<bool()>& condition, Clock::duration patience) {
  const auto deadline = Clock::now() + patience;
  const auto holds = [&] { return is_settled() && condition(); };
  ask();
  while (!lost_ && !holds() && Clock::now() < deadline) {
    pw_loop_iterate(loop_, 100);
  }
  return holds();
}

void Server::take_answer(int number) {
  answered_ = number;
  if (metadata_ && is_settled()) {
    metadata_->take_answer();
  }
}

void Server::take_error(std::uint32_t id, int result, const char* text) {
  if (id == PW_ID_CORE && (result == -EPIPE || result == -ECONNRESET)) {
    lost_ = true;
    changed_();
  } else if (result != -ENOENT && result != -ESTALE) {  // Those only say that a node has just gone.
    console_.error(std::string("the server reports: ") + (text != nullptr ? text : "an error"));
  }
}

void Server::add(std::uint32_t id, std::string_view type, const spa_dict& properties) {
  if (type == PW_TYPE_INTERFACE_Node) {
    add_node(id, properties);
  } else if (type == PW_TYPE_INTERFACE_Port) {
    graph_.ports[id] = {
        number_of(properties, PW_KEY_NODE_ID), text_of(properties, PW_KEY_PORT_DIRECTION) == "in",
        number_of(properties, PW_KEY_PORT_ID), text_of(properties, PW_KEY_AUDIO_CHANNEL)};
  } else if (type == PW_TYPE_INTERFACE_Link) {
    graph_.links[id] = {number_of(properties, PW_KEY_LINK_OUTPUT_NODE),
                        number_of(properties, PW_KEY_LINK_INPUT_NODE)};
  } else if (type == PW_TYPE_INTERFACE_Device) {
    graph_.cards.insert(id);
  } else if (type == PW_TYPE_INTERFACE_Metadata) {
    add_metadata(id, text_of(properties, PW_KEY_METADATA_NAME));
  } else if (type == PW_TYPE_INTERFACE_Client) {
    const auto now = Clock::now();
    trusted_until_ = doubts_metadata() ? trusted_until_ : now;
    doubted_until_ = now + kClientStart;
  }
  changed_();
}

void Server::add_node(std::uint32_t id, const spa_dict& properties) {
  Node& node = graph_.nodes[id];
  node = {id,
          number_of<std::uint64_t>(properties, PW_KEY_OBJECT_SERIAL),
          text_of(properties, PW_KEY_NODE_NAME),
          text_of(properties, PW_KEY_NODE_DESCRIPTION),
          text_of(properties, PW_KEY_MEDIA_CLASS),
          {{PW_KEY_OBJECT_PATH, text_of(properties, PW_KEY_OBJECT_PATH)}}};
  if (node.media_class.find("Audio") != std::string::npos) {
    watches_.try_emplace(id, registry_.get(), node, [this] { ask(); });
  }
}

void Server::add_metadata(std::uint32_t id, const std::string& name) {
  if (name == "default" && !metadata_) {
    metadata_.emplace(registry_.get(), id, graph_);
    ask();
  }
  graph_.has_smart_filters = graph_.has_smart_filters || name == "filters";
}

void Server::remove(std::uint32_t id) {
  watches_.erase(id);
  graph_.remove(id);
  if (metadata_ && id == metadata_->id()) {
    metadata_.reset();
    graph_.has_smart_filters = false;
    manager_went_ = true;
    // A connection that was waiting for the session manager stays halted for good.
    lost_ = lost_ || !is_settled();
  }
  changed_();
}

void Server::settle_metadata() {
  if (doubts_metadata() && is_settled() && Clock::now() >= trusted_until_ + kClientStart) {
    trusted_until_ = Clock::now();
    if (metadata_) {
      metadata_->reread();
      ask();
    }
  }
}

bool Server::reread_metadata() {
  if (metadata_) {
    metadata_->reread();
  }
  return synchronise();
}

void Server::choose_default(Role role, const std::string& name) {
  if (metadata_) {
    metadata_->choose_default(role, name);
  }
}

void Server::set_target(std::uint32_t stream, const std::string& object) {
  if (metadata_) {
    metadata_->set_target(stream, object);
  }
}

void Server::set_muted(std::uint32_t node, bool muted) {
  if (const auto watch = watches_.find(node); watch != watches_.end()) {
    watch->second.set_muted(muted);
  }
}

Handle<pw_proxy, pw_proxy_destroy> Server::link(std::uint32_t output, std::uint32_t input) {
  const std::string from = std::to_string(output);
  const std::string to = std::to_string(input);
  const std::array items = {spa_dict_item{PW_KEY_LINK_OUTPUT_PORT, from.c_str()},
                            spa_dict_item{PW_KEY_LINK_INPUT_PORT, to.c_str()},
                            spa_dict_item{PW_KEY_LINK_PASSIVE, "true"}};
  const spa_dict properties = {.n_items = items.size(), .items = items.data()};
  return Handle<pw_proxy, pw_proxy_destroy>(static_cast<pw_proxy*>(pw_core_create_object(
      core_.get(), "link-factory", PW_TYPE_INTERFACE_Link, PW_VERSION_LINK, &properties, 0)));
}

}  // namespace stereodecorr::programs::desktop
