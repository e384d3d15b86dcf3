#include "channel_pair.h"

#include "hop.h"

namespace stereodecorr {
namespace {

bool runs_scal(const Settings& settings) {
  return settings.method == Method::kScal && !settings.bypass;
}

}  // namespace

Workspace::Workspace(int rate)
    : rate_hz(rate),
      hop(hop_frames(rate)),
      weighted(Overlap::weighted(hop, Scal::delay_frames(rate))),
      cross_fade(Overlap::cross_fade(hop)),
      noise(rate) {}

ChannelPair::ChannelPair(Workspace& workspace)
    : workspace_(&workspace),
      scal_(workspace.rate_hz),
      mirrored_(workspace.rate_hz),
      filter_(workspace.hop, Mirrored::delay_frames(workspace.rate_hz)),
      noise_(workspace.noise) {}

void ChannelPair::seed(std::uint32_t seed, std::uint32_t index) {
  filter_random_ = Random(seed, 2 * index);
  noise_random_ = Random(seed, 2 * index + 1);
}

void ChannelPair::reset(const Settings& settings) {
  scal_.reset(filter_random_);
  mirrored_.reset(filter_random_);
  noise_.reset();
  filter_.reset(next_filters(settings));
  last_window_was_scal_ = runs_scal(settings);
}

void ChannelPair::begin_hop(const Settings& settings) {
  noise_.begin_hop(settings.method, settings.bypass ? 0 : settings.noise_gain, noise_random_,
                   workspace_->noise);
  const bool between_scal_windows = last_window_was_scal_ && runs_scal(settings);
  filter_.begin_hop(next_filters(settings),
                    between_scal_windows ? workspace_->weighted : workspace_->cross_fade,
                    noise_.input(), noise_.noise());
  last_window_was_scal_ = runs_scal(settings);
}

AllPassPair ChannelPair::next_filters(const Settings& settings) {
  if (settings.bypass) {
    const int delay = delay_frames(settings.method, workspace_->rate_hz);
    const AllPass plain{.delay_frames = delay, .first_lag = delay};
    return {plain, plain};
  }
  return settings.method == Method::kScal ? scal_.next(settings.tilt, filter_random_)
                                          : mirrored_.next(settings.tilt, filter_random_);
}

}  // namespace stereodecorr
