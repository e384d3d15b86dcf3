// The connection by which the program watches one server: keeps a Graph up to date, and changes it.

#ifndef STEREODECORR_PIPEWIRE_SERVER_H_
#define STEREODECORR_PIPEWIRE_SERVER_H_

#include <pipewire/pipewire.h>

#include <chrono>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "console.h"
#include "graph.h"
#include "handles.h"
#include "metadata.h"
#include "node_watch.h"

namespace stereodecorr::programs::desktop {

using Clock = std::chrono::steady_clock;

class Server {
 public:
  /// `changed` runs after each change of nodes or links, also when the server is lost. It must not
  /// destroy this. Throws std::system_error if there is no server.
  Server(pw_context* context, Console& console, std::function<void()> changed);

  bool lost() const { return lost_; }
  /// True once after each time that the session manager has gone.
  bool take_loss_of_manager() { return std::exchange(manager_went_, false); }
  const Graph& graph() const { return graph_; }

  /// Whether the server has answered all that was asked, so that the graph lacks nothing.
  bool is_settled() const { return answered_ == asked_; }
  /// Returns that, once it holds, the server is lost, or it has had 5 s.
  bool synchronise();
  /// The same, but the graph must also meet a condition.
  bool await(const std::function<bool()>& condition, Clock::duration patience);

  /// The server tells nobody of a change of the metadata that comes while another client begins to
  /// follow it. So each new client puts it in doubt, until it is read again a moment later.
  bool doubts_metadata() const { return trusted_until_ < doubted_until_; }
  /// Asks for it again if that moment has passed. It does not wait.
  void settle_metadata();
  /// Asks for it again, and waits as synchronise() does.
  bool reread_metadata();

  /// As those of Metadata and NodeWatch.
  void choose_default(Role role, const std::string& name);
  void set_target(std::uint32_t stream, const std::string& object);
  void set_muted(std::uint32_t node, bool muted);

  /// A passive link between two ports. It ends with the result, which must not outlive this.
  Handle<pw_proxy, pw_proxy_destroy> link(std::uint32_t output, std::uint32_t input);

 private:
  void ask() { asked_ = pw_core_sync(core_.get(), PW_ID_CORE, 0); }
  void take_answer(int number);
  void take_error(std::uint32_t id, int result, const char* text);
  void add(std::uint32_t id, std::string_view type, const spa_dict& properties);
  void add_node(std::uint32_t id, const spa_dict& properties);
  void add_metadata(std::uint32_t id, const std::string& name);
  void remove(std::uint32_t id);

  pw_loop* loop_;
  Console& console_;
  std::function<void()> changed_;
  Graph graph_;
  Clock::time_point trusted_until_;
  Clock::time_point doubted_until_;
  bool lost_ = false;
  bool manager_went_ = false;
  int asked_ = -1;
  int answered_ = -1;

  Connection core_;
  Hook core_hook_;
  Handle<pw_registry, destroy_proxy> registry_;
  Hook registry_hook_;
  std::optional<Metadata> metadata_;
  std::map<std::uint32_t, NodeWatch> watches_;
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_SERVER_H_
