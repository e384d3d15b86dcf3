#include "mute_link.h"

#include <algorithm>

namespace stereodecorr::programs::desktop {

std::vector<std::uint32_t> MuteLink::plan(const Graph& graph,
                                          const std::vector<const Node*>& linked) {
  const bool was_muted = muted_;
  for (const Node* const node : linked) {
    if (node != nullptr && node->muted && *node->muted != was_muted) {
      const auto seen = seen_.find(node->serial);
      const bool switched = seen == seen_.end() ? *node->muted : seen->second != *node->muted;
      muted_ = switched ? *node->muted : muted_;
    }
  }

  std::vector<std::uint32_t> to_set;
  std::map<std::uint64_t, bool> seen;
  for (const auto& [id, node] : graph.nodes) {
    const bool is_linked = std::ranges::count(linked, &node) > 0;
    const bool is_known = seen_.contains(node.serial);
    if (!node.muted || !(is_linked || (is_known && was_muted))) {
      continue;
    }
    // Once only, in case a node refuses.
    if (*node.muted != muted_ && (muted_ != was_muted || !is_known)) {
      to_set.push_back(id);
    }
    seen[node.serial] = *node.muted;
  }
  seen_ = std::move(seen);
  return to_set;
}

}  // namespace stereodecorr::programs::desktop
