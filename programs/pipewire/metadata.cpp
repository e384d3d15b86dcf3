#include "metadata.h"

#include <spa/utils/json.h>

#include <algorithm>
#include <vector>

#include "pod.h"

namespace stereodecorr::programs::desktop {
namespace {

constexpr std::array kInForceKeys = {"default.audio.sink", "default.audio.source"};
constexpr std::array kChosenKeys = {"default.configured.audio.sink",
                                    "default.configured.audio.source"};

// Of {"name": "..."}.
std::string name_in(const char* json) {
  const Handle<pw_properties, pw_properties_free> object(
      pw_properties_new_string(json != nullptr ? json : "{}"));
  return object ? text_of(object->dict, "name") : "";
}

// Without a key, all of the subject's are cleared.
void enter(std::uint32_t subject, const char* key, const char* value, Defaults& defaults,
           std::map<std::uint32_t, Graph::Target>& targets) {
  const auto is = [key](const char* name) { return key == nullptr || spa_streq(key, name); };
  if (subject == PW_ID_CORE) {
    for (const Role role : kRoles) {
      defaults.in_force[role] = is(kInForceKeys[role]) ? name_in(value) : defaults.in_force[role];
      defaults.chosen[role] = is(kChosenKeys[role]) ? name_in(value) : defaults.chosen[role];
    }
    return;
  }
  Graph::Target& target = targets[subject];
  const std::string text = value != nullptr ? value : "";
  target.object = is(PW_KEY_TARGET_OBJECT) ? text : target.object;
  target.node = is("target.node") ? text : target.node;
  if (target.object.empty() && target.node.empty()) {
    targets.erase(subject);
  }
}

}  // namespace

Metadata::Metadata(pw_registry* registry, std::uint32_t id, Graph& graph)
    : registry_(registry), id_(id), graph_(graph) {
  reread();
}

Metadata::~Metadata() {
  graph_.defaults.reset();
  graph_.targets.clear();
}

void Metadata::reread() {
  static constexpr pw_metadata_events kEvents = {
      .version = PW_VERSION_METADATA_EVENTS,
      .property = [](void* data, std::uint32_t subject, const char* key, const char* /*type*/,
                     const char* value) {
        static_cast<Metadata*>(data)->take(subject, key, value);
        return 0;
      }};
  arriving_ = Entries{};
  hook_.remove();
  proxy_.reset(static_cast<pw_metadata*>(
      pw_registry_bind(registry_, id_, PW_TYPE_INTERFACE_Metadata, PW_VERSION_METADATA, 0)));
  if (proxy_) {
    pw_metadata_add_listener(proxy_.get(), &hook_, &kEvents, this);
  }
}

void Metadata::take_answer() {
  if (arriving_) {
    graph_.defaults = arriving_->defaults;
    graph_.targets = arriving_->targets;
    arriving_.reset();
  }
}

void Metadata::take(std::uint32_t subject, const char* key, const char* value) {
  if (arriving_) {
    enter(subject, key, value, arriving_->defaults, arriving_->targets);
  }
  if (graph_.defaults) {
    enter(subject, key, value, *graph_.defaults, graph_.targets);
  }
}

void Metadata::set(std::uint32_t subject, const char* key, const char* type, const char* value) {
  if (proxy_) {
    pw_metadata_set_property(proxy_.get(), subject, key, type, value);
  }
  take(subject, key, value);
}

void Metadata::choose_default(Role role, const std::string& name) {
  std::vector<char> quoted(6 * name.size() + 3);
  spa_json_encode_string(quoted.data(), static_cast<int>(quoted.size()), name.c_str());
  const std::string json = "{\"name\":" + std::string(quoted.data()) + "}";
  set(PW_ID_CORE, kChosenKeys[role], "Spa:String:JSON", name.empty() ? nullptr : json.c_str());
}

void Metadata::set_target(std::uint32_t stream, const std::string& object) {
  const bool is_number = object.find_first_not_of("-0123456789") == std::string::npos;
  set(stream, PW_KEY_TARGET_OBJECT, is_number ? "Spa:Id" : nullptr,
      object.empty() ? nullptr : object.c_str());
}

}  // namespace stereodecorr::programs::desktop
