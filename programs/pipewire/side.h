// The speakers' or the microphone's side of the program: chooses its device, and keeps the streams
// that it needs alive.

#ifndef STEREODECORR_PIPEWIRE_SIDE_H_
#define STEREODECORR_PIPEWIRE_SIDE_H_

#include <optional>
#include <string>

#include "call.h"
#include "console.h"
#include "options.h"
#include "server.h"
#include "stream_pair.h"

namespace stereodecorr::programs::desktop {

class Side {
 public:
  /// What it shares with the program, which outlives it.
  struct Host {
    const Options& options;
    const std::string& run_path;
    pw_context* context;
    Call& call;
    Console& console;
  };

  Side(Role role, const Host& host);

  /// Keeps to the device of this name whenever it is there.
  void name_device(const std::string& name) { named_ = name; }

  /// The device that it uses, or would. Null if there is none.
  const Node* device(const Graph& graph) const;
  /// The last default that was not the program's own, to which programs return when it ends.
  const Node* last_default(const Graph& graph) const { return graph.find(last_default_); }
  /// The node that programs use, once the server has it.
  const Node* offered(const Graph& graph) const { return node_of(StreamPair::kOffered, graph); }

  /// Whether that node asks to be a smart filter.
  bool is_smart() const { return is_smart_; }
  /// The source is to show the call's switches anew.
  void show_switches() { switches_shown_ = false; }

  /// Opens and closes streams as the graph demands. Throws std::system_error.
  void keep_up(Server& server);
  /// It has more to do after a while, even if nothing changes.
  bool is_waiting() const { return unlinked_since_ || Clock::now() < rests_until_; }
  void close();

 private:
  using End = StreamPair::End;

  const Node* node_of(End end, const Graph& graph) const;
  bool is_linked(const Graph& graph) const;  // The stream to the device, to anything.
  std::string target(const Graph& graph) const;
  Layout wanted_layout(const Graph& graph) const;
  bool gives_way(const Graph& graph);
  void close_failed(const Graph& graph);
  void keep_offered(const Graph& graph);
  void keep_stream(Server& server);
  Properties shared_properties() const;
  void take_props(const spa_pod& props);

  Role role_;
  Host host_;
  std::string named_;
  std::string last_default_;
  Layout layout_;  // Of the stream to the device.
  bool may_be_default_;
  bool is_smart_;
  bool gives_way_ = false;
  bool switches_shown_ = false;
  std::string sent_to_;
  std::optional<Clock::time_point> unlinked_since_;
  Clock::duration patience_;
  Clock::time_point rests_until_;
  StreamPair pair_;
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_SIDE_H_
