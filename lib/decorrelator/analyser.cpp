#include "decorrelator/analyser.h"

#include <cmath>
#include <utility>

namespace stereodecorr {

SpectralWorkspace::SpectralWorkspace(const Grid& stream_grid)
    : grid(stream_grid), analysis_window(2 * grid.low_hop), synthesis_window(2 * grid.low_hop) {
  // With a window of unit energy, white noise shows in each bin as its power per sample.
  const int length = 2 * grid.low_hop;
  const double hann_energy = 0.375 * length;
  for (int n = 0; n < length; ++n) {
    const double position = (n + 0.5) / length;
    analysis_window[n] = static_cast<float>(hann_window(position) / std::sqrt(hann_energy));
    synthesis_window[n] = static_cast<float>(vorbis_window(position));
  }
}

Analyser::Channel::Channel(const Grid& grid)
    : decimator(grid.low_hop, grid.halvings), older(grid.low_hop), newer(grid.low_hop) {}

Analyser::Analyser(const Grid& grid) : channels_{Channel(grid), Channel(grid)} {}

void Analyser::reset() {
  if (!std::exchange(has_past_, false)) {
    return;
  }
  for (Channel& channel : channels_) {
    channel.decimator.reset();
    channel.newer.clear();
    channel.energies = {};
  }
}

void Analyser::analyse(const std::array<Samples, 2>& input, SpectralWorkspace& workspace) {
  has_past_ = true;
  for (int c = 0; c < 2; ++c) {
    Channel& channel = channels_[c];
    std::swap(channel.older, channel.newer);
    channel.decimator.decimate(input[c].data(), channel.newer.data());
  }
  const std::array<float*, 2> parts = {workspace.transform.re.data(),
                                       workspace.transform.im.data()};
  for (int c = 0; c < 2; ++c) {
    Channel& channel = channels_[c];
    const float energy =
        apply_window(channel.older.data(), channel.newer.data(), workspace.analysis_window.data(),
                     workspace.grid.low_hop, parts[c]);
    channel.energies = {energy, channel.energies[0], channel.energies[1]};
  }
  workspace.fft.forward(workspace.transform);
  split_spectrum(workspace.transform, workspace.spectrum);
}

}  // namespace stereodecorr
