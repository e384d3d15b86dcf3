// For --make-default: keeps the program's source and the real microphones muted together. The mute
// key acts on the source, and that mute would end with the program. It needs no server.

#ifndef STEREODECORR_PIPEWIRE_MUTE_LINK_H_
#define STEREODECORR_PIPEWIRE_MUTE_LINK_H_

#include <cstdint>
#include <map>
#include <vector>

#include "graph.h"

namespace stereodecorr::programs::desktop {

/// Whichever was last switched decides. A node that joins never unmutes another.
class MuteLink {
 public:
  /// `linked` are the source and its microphones; some may be null. Returns the ids of the nodes
  /// to set to muted(). The graph must show the result by the next call, if it had any.
  std::vector<std::uint32_t> plan(const Graph& graph, const std::vector<const Node*>& linked);
  bool muted() const { return muted_; }

 private:
  bool muted_ = false;
  // Each node's mute at the last call, by its serial. One that is no longer linked stays until the
  // next unmuting, which it shares.
  std::map<std::uint64_t, bool> seen_;
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_MUTE_LINK_H_
