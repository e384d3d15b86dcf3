// The program's life: connects, lets each part follow the server, and tidies up.

#ifndef STEREODECORR_PIPEWIRE_PROGRAM_H_
#define STEREODECORR_PIPEWIRE_PROGRAM_H_

#include <pipewire/pipewire.h>

#include <array>
#include <optional>
#include <string>

#include "call.h"
#include "console.h"
#include "default_keeper.h"
#include "handles.h"
#include "headset_request.h"
#include "mute_link.h"
#include "options.h"
#include "profile_switch.h"
#include "router.h"
#include "server.h"
#include "side.h"

namespace stereodecorr::programs::desktop {

/// Its members throw what the user is to read.
class Program {
 public:
  explicit Program(const Options& options);
  ~Program();
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  /// A few lines that name the devices.
  std::string list() const;

  /// Returns after SIGINT, SIGTERM or SIGHUP.
  void run();

 private:
  pw_context* start_context();
  Side::Host host() { return {options_, run_path_, context_.get(), call_, console_}; }
  void connect();
  void disconnect();
  void close_sides();
  void find_named_devices(const Graph& graph);
  void keep_up();
  void follow_graph(Server& server);
  void refuse_second_copy(const Graph& graph) const;
  void route(Server& server, bool open);
  void link_mutes(Server& server);
  void follow_speakers(const Graph& graph);
  void follow_room(const Graph& graph);
  void warn_of_headset(const Graph& graph);
  void update_gate();
  Status status() const;
  void tidy_up();

  Options options_;
  std::string run_path_ = new_run_path();
  bool stopped_ = false;
  bool has_run_ = false;
  Console console_;
  Call call_;
  std::array<std::string, 2> room_;  // The devices and routes that the call has learned.
  Router router_{run_path_, options_.all_programs};
  MuteLink mute_link_;
  ProfileSwitch profile_switch_;
  std::array<DefaultKeeper, 2> keepers_{{{kSpeakers, console_}, {kMicrophone, console_}}};

  Handle<pw_main_loop, pw_main_loop_destroy> main_loop_;
  pw_loop* loop_;
  Handle<pw_context, pw_context_destroy> context_;
  std::optional<Server> server_;
  std::array<Side, 2> sides_{{{kSpeakers, host()}, {kMicrophone, host()}}};
  HeadsetRequest headset_request_{context_.get(), console_};
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_PROGRAM_H_
