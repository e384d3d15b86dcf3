#include "decorrelator/channel_pair.h"

#include <algorithm>

namespace stereodecorr {
namespace {

Family family(const Settings& settings) {
  if (settings.bypass) {
    return Family::kOther;
  }
  return settings.method == Method::kScal ? Family::kScal : Family::kMirrored;
}

}  // namespace

Workspace::Workspace(int rate_hz)
    : grid(rate_hz), filter(grid.hop, Scal::delay_frames(rate_hz)), spectral(grid), noise(grid) {}

ChannelPair::ChannelPair(Workspace& workspace, int index, bool surround)
    : workspace_(&workspace),
      index_(static_cast<std::uint32_t>(index)),
      surround_(surround),
      mirrored_delay_(Mirrored::delay_frames(workspace.grid.rate_hz)),
      input_{Samples(workspace.grid.hop, 2 * mirrored_delay_),
             Samples(workspace.grid.hop, 2 * mirrored_delay_)},
      scal_(workspace.grid.rate_hz),
      mirrored_(workspace.grid.rate_hz, index, surround),
      filter_(workspace.grid.hop, mirrored_delay_),
      analyser_(workspace.grid),
      meter_(workspace.grid),
      likeness_(workspace.grid),
      noise_(workspace.grid),
      guards_{PeakGuard(workspace.grid.rate_hz, mirrored_delay_),
              PeakGuard(workspace.grid.rate_hz, mirrored_delay_)} {}

void ChannelPair::seed(std::uint32_t seed) {
  filter_random_ = Random(seed, 2 * index_);
  noise_random_ = Random(seed, 2 * index_ + 1);
}

void ChannelPair::reset(const Settings& settings, Depth depth) {
  scal_.reset(filter_random_);
  mirrored_.reset(filter_random_);
  depth_ = depth;
  filter_.reset(next_filters(settings, {}), family(settings));
  for (int c = 0; c < 2; ++c) {
    input_[c].clear();
    guards_[c].dry_share = 0;
  }
  analyser_.reset();
  meter_.reset();
  likeness_.reset();
  noise_.reset();
}

void ChannelPair::begin_hop(const Settings& settings, std::optional<Depth> requested,
                            bool watched) {
  const float noise_gain = settings.bypass ? 0 : settings.noise_gain;
  const bool mirrored = family(settings) == Family::kMirrored;
  const bool resting = mirrored && requested && requested->deeper_band() == 0 && !watched;
  if (!resting && (mirrored || noise_gain > 0)) {
    analyser_.analyse(input_, workspace_->spectral);
  } else {
    analyser_.reset();
  }
  if (!resting && mirrored) {
    activity_ = meter_.update(workspace_->spectral.spectrum);
  } else {
    activity_ = {};
    meter_.reset();
  }
  depth_ = resting ? Depth{0, 0, 0} : next_depth(settings, requested);
  noise_.begin_hop(settings.method, noise_gain * depth_.noise, analyser_, activity_, noise_random_,
                   workspace_->spectral, workspace_->noise);
  filter_.begin_hop(next_filters(settings, activity_), family(settings), workspace_->filter,
                    inputs(), noise_.noise());

  guarding_ = mirrored;
  const int kept = 2 * mirrored_delay_;
  for (int c = 0; c < 2; ++c) {
    std::copy_n(input_[c].data() + workspace_->grid.hop - kept, kept, input_[c].data() - kept);
    guards_[c].end_hop(workspace_->grid.hop);
  }
}

// A blend that outlasts a change of method keeps the old delay, and so fades without a click.
void ChannelPair::guard_peaks(int start, int count, float* left, float* right) {
  guards_[0].process(input_[0].data(), guarding_, start, count, left);
  guards_[1].process(input_[1].data(), guarding_, start, count, right);
}

// In surround, a channel may be unlike its partner and still like one in another pair.
Depth ChannelPair::next_depth(const Settings& settings, std::optional<Depth> requested) {
  if (settings.bypass) {
    return {0, 0, 0};
  }
  if (!requested || settings.method == Method::kScal) {
    return {};
  }
  const Depth needed =
      surround_ ? Depth{} : likeness_.update(analyser_, workspace_->spectral.spectrum);
  return {requested->low * needed.low, requested->high * needed.high,
          requested->noise * needed.noise};
}

AllPassPair ChannelPair::next_filters(const Settings& settings, Activity activity) {
  if (settings.bypass) {
    const int delay = delay_frames(settings.method, workspace_->grid.rate_hz);
    const AllPass plain{.delay_frames = delay, .first_lag = delay};
    return {plain, plain};
  }
  return settings.method == Method::kScal
             ? scal_.next(settings.tilt, filter_random_)
             : mirrored_.next(settings.tilt, activity, depth_, filter_random_);
}

}  // namespace stereodecorr
