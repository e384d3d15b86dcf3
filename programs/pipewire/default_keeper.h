// Makes one of the program's nodes the default, and gives the user's own choice back.

#ifndef STEREODECORR_PIPEWIRE_DEFAULT_KEEPER_H_
#define STEREODECORR_PIPEWIRE_DEFAULT_KEEPER_H_

#include <optional>
#include <string>

#include "console.h"
#include "saved_default.h"
#include "server.h"

namespace stereodecorr::programs::desktop {

class DefaultKeeper {
 public:
  DefaultKeeper(Role role, Console& console)
      : role_(role), console_(console), file_(role), old_(file_.read()) {}

  /// Once for each server, as soon as the node is there.
  void take(Server& server);
  void forget_server() { taken_ = false; }

  /// Also what a run that crashed has taken. A default that the user has chosen meanwhile stays.
  void give_back(Server& server);

 private:
  Role role_;
  Console& console_;
  SavedDefault file_;
  std::optional<std::string> old_;
  bool taken_ = false;
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_DEFAULT_KEEPER_H_
