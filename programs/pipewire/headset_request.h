// Has WirePlumber 0.5 switch a Bluetooth headset to a profile with a microphone, and back.
//
// WirePlumber switches when it links a recorder that leads to the headset, and it counts no
// filter's stream as a recorder. The program's capture stream is a filter's, and is linked only
// after the recorder that it serves. So for as long as a program records the headset through this
// one, a plain recorder stands in for it on the headset itself, and drops what it gets.

#ifndef STEREODECORR_PIPEWIRE_HEADSET_REQUEST_H_
#define STEREODECORR_PIPEWIRE_HEADSET_REQUEST_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "console.h"
#include "graph.h"
#include "server.h"
#include "stream.h"

namespace stereodecorr::programs::desktop {

class HeadsetRequest {
 public:
  HeadsetRequest(pw_context* context, Console& console) : context_(context), console_(console) {}

  /// Opens and closes the recorder as the graph demands. Throws std::system_error.
  void keep_up(const Graph& graph);
  void close() { stream_.reset(); }

  /// For when the program ends during a call, once its source has gone. Has WirePlumber keep the
  /// headset's microphone on for the recorders that return to it. It waits for a second or so.
  void hand_over(Server& server);

 private:
  void open(const Node& headset);

  pw_context* context_;
  Console& console_;
  std::uint64_t headset_serial_ = 0;
  std::string headset_name_;
  std::vector<std::uint32_t> recorders_;  // Of the program's source.
  Clock::time_point opened_;
  std::optional<Stream> stream_;
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_HEADSET_REQUEST_H_
