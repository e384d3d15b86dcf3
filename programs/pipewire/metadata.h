// The session manager's metadata "default": the default devices, and where streams were sent.

#ifndef STEREODECORR_PIPEWIRE_METADATA_H_
#define STEREODECORR_PIPEWIRE_METADATA_H_

#include <pipewire/extensions/metadata.h>
#include <pipewire/pipewire.h>

#include <map>
#include <optional>
#include <string>
#include <utility>

#include "graph.h"
#include "handles.h"

namespace stereodecorr::programs::desktop {

/// It keeps the graph's defaults and targets, and shows its own changes there at once.
class Metadata {
 public:
  /// It begins with reread().
  Metadata(pw_registry* registry, std::uint32_t id, Graph& graph);
  ~Metadata();
  Metadata(const Metadata&) = delete;
  Metadata& operator=(const Metadata&) = delete;

  std::uint32_t id() const { return id_; }

  /// Asks for all entries. The graph gets them together, when the server has answered.
  void reread();
  void take_answer();

  /// An empty name or object takes the entry back.
  void choose_default(Role role, const std::string& name);
  void set_target(std::uint32_t stream, const std::string& object);

 private:
  struct Entries {
    Defaults defaults;
    std::map<std::uint32_t, Graph::Target> targets;
  };

  void set(std::uint32_t subject, const char* key, const char* type, const char* value);
  void take(std::uint32_t subject, const char* key, const char* value);

  pw_registry* registry_;
  std::uint32_t id_;
  Graph& graph_;
  std::optional<Entries> arriving_;
  Handle<pw_metadata, destroy_proxy> proxy_;
  Hook hook_;
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_METADATA_H_
