// Tells when a Bluetooth device is between two profiles. It needs no server.
//
// Its sink goes then, and another takes its place. Meanwhile the default falls to some other
// device, and WirePlumber 0.5 links nothing for up to 2 s, so that no sound goes there. A new node
// or target ends that pause, and streams that were made for that other device then follow the
// default for good. So the program must leave everything as it is.

#ifndef STEREODECORR_PIPEWIRE_PROFILE_SWITCH_H_
#define STEREODECORR_PIPEWIRE_PROFILE_SWITCH_H_

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "graph.h"

namespace stereodecorr::programs::desktop {

class ProfileSwitch {
 public:
  using Time = std::chrono::steady_clock::time_point;

  void follow(const Graph& graph, Time now);
  /// As of that call. It may turn out that the device has gone for good.
  bool is_under_way() const { return deadline_.has_value(); }

 private:
  struct Sink {
    std::uint64_t serial;
    std::string card;
    bool is_default;
  };

  static bool is_replaced(const Graph& graph, const Sink& sink);

  std::vector<Sink> sinks_;  // Of Bluetooth devices: the default, and the one that is played to.
  std::optional<Time> deadline_;
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_PROFILE_SWITCH_H_
