#include "filter_stage.h"

#include <algorithm>

#include "hop.h"

namespace stereodecorr {

Overlap::Overlap(int hop_frames, bool from_rest)
    : starts_from_rest(from_rest),
      analysis_fall(hop_frames),
      analysis_rise(hop_frames),
      synthesis_sum(hop_frames),
      synthesis_rise(hop_frames) {}

Overlap Overlap::weighted(int hop_frames, int delay_frames) {
  const auto slope = [&](int frame) {
    return std::clamp((frame + 0.5) / (hop_frames - delay_frames), 0.0, 1.0);
  };
  const auto rise = [&](int frame) { return static_cast<float>(vorbis_window(slope(frame) / 2)); };
  const auto fall = [&](int frame) {
    return static_cast<float>(vorbis_window((1 - slope(frame)) / 2));
  };
  Overlap overlap(hop_frames, true);
  for (int n = 0; n < hop_frames; ++n) {
    overlap.analysis_fall[n] = fall(n);
    overlap.analysis_rise[n] = rise(n);
    overlap.synthesis_sum[n] = fall(n - delay_frames) + rise(n - delay_frames);
    overlap.synthesis_rise[n] = rise(n - delay_frames);
  }
  return overlap;
}

Overlap Overlap::cross_fade(int hop_frames) {
  Overlap overlap(hop_frames, false);
  for (int n = 0; n < hop_frames; ++n) {
    overlap.analysis_fall[n] = overlap.analysis_rise[n] = overlap.synthesis_sum[n] = 1;
    const double position = (n + 0.5) / hop_frames;
    overlap.synthesis_rise[n] =
        static_cast<float>(std::lerp(position, hann_window(position / 2), tuning::kFadeHann));
  }
  return overlap;
}

FilterStage::FilterStage(int hop_frames, int max_delay_frames)
    : hop_frames_(hop_frames),
      max_delay_frames_(max_delay_frames),
      ending_state_{Samples(hop_frames, max_delay_frames), Samples(hop_frames, max_delay_frames)},
      beginning_state_(ending_state_) {}

void FilterStage::reset(const AllPassPair& filters) {
  for (Samples& state : beginning_state_) {
    state.clear();
  }
  hop_.beginning.filters = filters;
}

void FilterStage::begin_hop(const AllPassPair& filters, const Overlap& overlap,
                            std::array<float*, 2> input, std::array<const float*, 2> noise) {
  for (int c = 0; c < 2; ++c) {
    float* const ending = ending_state_[c].data();
    float* const beginning = beginning_state_[c].data();
    const float* const latest = beginning + hop_frames_ - max_delay_frames_;
    std::copy_n(latest, max_delay_frames_, ending - max_delay_frames_);
    if (overlap.starts_from_rest) {
      std::fill_n(beginning - max_delay_frames_, max_delay_frames_, 0.0F);
    } else {
      std::copy_n(latest, max_delay_frames_, beginning - max_delay_frames_);
    }
    hop_.ending.state[c] = ending;
    hop_.beginning.state[c] = beginning;
  }
  hop_.ending.filters = hop_.beginning.filters;
  hop_.beginning.filters = filters;
  hop_.ending.analysis = overlap.analysis_fall.data();
  hop_.beginning.analysis = overlap.analysis_rise.data();
  hop_.synthesis_sum = overlap.synthesis_sum.data();
  hop_.synthesis_rise = overlap.synthesis_rise.data();
  hop_.input = input;
  hop_.noise = noise;
}

}  // namespace stereodecorr
