#include "default_keeper.h"

#include <utility>

namespace stereodecorr::programs::desktop {

void DefaultKeeper::take(Server& server) {
  const Graph& graph = server.graph();
  if (!graph.defaults || graph.find(kOfferedNames[role_]) == nullptr) {
    return;
  }
  const std::string chosen = graph.defaults->chosen[role_];
  const bool is_another = !chosen.empty() && chosen != kOfferedNames[role_];
  if (std::exchange(taken_, true)) {
    console_.warn(std::string("default ") + kRoleNames[role_],
                  is_another ? "'" + chosen + "' was made the default, so programs now go past " +
                                   kOfferedNames[role_] + ", and their echo is not cancelled"
                             : "");
    return;
  }
  // A server that has just started may not know the user's choice yet.
  old_ = is_another ? chosen : old_.value_or("");
  try {
    file_.write(*old_);
  } catch (const std::filesystem::filesystem_error& error) {
    console_.error(std::string("a crash would lose the old default: ") + error.what());
  }
  server.choose_default(role_, kOfferedNames[role_]);
}

void DefaultKeeper::give_back(Server& server) {
  const Graph& graph = server.graph();
  if (!old_ || !graph.defaults) {
    return;
  }
  if (graph.defaults->chosen[role_] == kOfferedNames[role_]) {
    server.choose_default(role_, *old_);
  }
  old_.reset();
  file_.erase();
}

}  // namespace stereodecorr::programs::desktop
