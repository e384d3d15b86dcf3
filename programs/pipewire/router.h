// Decides which programs' streams pass through this one. It needs no server.
//
// A stream is steered by its "target.object" in the session manager's metadata. With smart filters
// the session manager brings most streams here by itself, and only the exceptions are steered,
// unless that way is no such filter.

#ifndef STEREODECORR_PIPEWIRE_ROUTER_H_
#define STEREODECORR_PIPEWIRE_ROUTER_H_

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "graph.h"

namespace stereodecorr::programs::desktop {

/// An "object.path" for the nodes of one run, by which streams are steered to them. WirePlumber
/// would remember a serial for the stream's next start, and a name would fit the next run's nodes.
/// This fits nothing once the run has ended, however it ends.
std::string new_run_path();

/// Whether a player wants these speakers for itself alone, as for passthrough. It gets them only if
/// nothing is linked to them.
bool claims_speakers(const Graph& graph, const Node& stream, const Node& speakers);

class Router {
 public:
  /// One role's way through the program.
  struct Way {
    bool open = false;
    const Node* device = nullptr;  ///< Where it leads.
    bool is_smart = true;          ///< It asks to be a smart filter.
  };

  struct Move {
    std::uint32_t stream;
    std::string object;  ///< Empty to remove the target.

    friend bool operator==(const Move&, const Move&) = default;
  };

  /// Where a stream would go without this program.
  struct Wish {
    const Node* node = nullptr;  ///< Null if it names none that is there.
    bool follows_default = true;
  };

  /// Unless it `takes_all`, it only keeps the streams that have chosen this program.
  Router(std::string run_path, bool takes_all)
      : run_path_(std::move(run_path)), takes_all_(takes_all) {}

  /// The graph must show the moves by the next call. Closed ways give every stream back.
  std::vector<Move> plan(const Graph& graph, const std::array<Way, 2>& ways);

  /// As of that plan: the streams that belong here, but do not let themselves be moved.
  const std::vector<std::string>& immovable() const { return immovable_; }

 private:
  struct Steering {
    std::string object;
    std::string before;
  };

  std::string plan_stream(const Graph& graph, const Node& stream, const Way& way,
                          std::map<std::uint64_t, Steering>& steered);
  std::string steer(const Graph& graph, const Node& stream, const Way& way, const Wish& wish);

  std::string run_path_;
  bool takes_all_;
  std::map<std::uint64_t, Steering> steered_;  // By the stream's serial.
  std::vector<std::string> immovable_;
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_ROUTER_H_
