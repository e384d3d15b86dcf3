// The canceller's switches as the "params" of a node's Props: a list of names and values in turn.

#ifndef STEREODECORR_PIPEWIRE_LIVE_SWITCHES_H_
#define STEREODECORR_PIPEWIRE_LIVE_SWITCHES_H_

#include <string>
#include <vector>

#include "console.h"
#include "pod.h"
#include "switches.h"

namespace stereodecorr::programs::desktop {

/// Takes those that the Props hold, and tells of each. A bad one changes nothing. Returns the
/// names of those that it took.
std::vector<std::string> read_switches(const spa_pod& props, cli::Switches& switches,
                                       Console& console);

const spa_pod* build_switches(cli::Switches switches, Builder& builder);

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_LIVE_SWITCHES_H_
