#include "decorrelator/filter_stage.h"

#include <algorithm>
#include <utility>

#include "decorrelator/hop.h"
#include "dsp/silence.h"

namespace stereodecorr {

Overlap::Overlap(int hop_frames)
    : analysis_fall(hop_frames),
      analysis_rise(hop_frames),
      synthesis_sum(hop_frames),
      synthesis_rise(hop_frames) {}

FilterTables::FilterTables(int hop_frames, int scal_delay_frames)
    : weighted(hop_frames), cross_fade(hop_frames) {
  const auto slope = [&](int frame) {
    return std::clamp((frame + 0.5) / (hop_frames - scal_delay_frames), 0.0, 1.0);
  };
  const auto rise = [&](int frame) { return static_cast<float>(vorbis_window(slope(frame) / 2)); };
  const auto fall = [&](int frame) {
    return static_cast<float>(vorbis_window((1 - slope(frame)) / 2));
  };
  for (int n = 0; n < hop_frames; ++n) {
    weighted.analysis_fall[n] = fall(n);
    weighted.analysis_rise[n] = rise(n);
    weighted.synthesis_sum[n] = fall(n - scal_delay_frames) + rise(n - scal_delay_frames);
    weighted.synthesis_rise[n] = rise(n - scal_delay_frames);

    const double opened = (n + 0.5) / hop_frames / (tuning::kFadeWait / 2);
    cross_fade.analysis_rise[n] = static_cast<float>(hann_window(std::min(1.0, opened) / 2));
    cross_fade.analysis_fall[n] = cross_fade.synthesis_sum[n] = 1;
    const double faded = ((n + 0.5) / hop_frames - tuning::kFadeWait) / (1 - tuning::kFadeWait);
    cross_fade.synthesis_rise[n] = static_cast<float>(hann_window(std::max(0.0, faded) / 2));
  }
}

FilterStage::FilterStage(int hop_frames, int max_delay_frames)
    : hop_frames_(hop_frames),
      max_delay_frames_(max_delay_frames),
      ending_{Memory(hop_frames, max_delay_frames), Memory(hop_frames, max_delay_frames)},
      beginning_(ending_) {}

void FilterStage::reset(const AllPassPair& filters, Family family) {
  for (Memory& memory : beginning_) {
    memory.state.clear();
  }
  hop_.beginning.filters = filters;
  last_family_ = family;
  was_silent_ = {};
}

void FilterStage::begin_hop(const AllPassPair& filters, Family family, const FilterTables& tables,
                            std::array<float*, 2> input, std::array<const float*, 2> noise) {
  hop_.family = family == last_family_ ? family : Family::kOther;
  last_family_ = family;

  for (int c = 0; c < 2; ++c) {
    float* const ending = ending_[c].state.data();
    float* const beginning = beginning_[c].state.data();
    float* const latest = beginning + hop_frames_ - max_delay_frames_;
    // A state that is handed on would ring for ever. After two hops it is inaudible: end it.
    const bool silent = is_silent(input[c], hop_frames_);
    if (std::exchange(was_silent_[c], silent) && silent) {
      std::fill_n(latest, max_delay_frames_, 0.0F);
    }
    std::copy_n(latest, max_delay_frames_, ending - max_delay_frames_);
    if (hop_.family == Family::kMirrored) {
      std::copy_n(latest, max_delay_frames_, beginning - max_delay_frames_);
    } else {
      std::fill_n(beginning - max_delay_frames_, max_delay_frames_, 0.0F);
    }
    hop_.ending.state[c] = ending;
    hop_.beginning.state[c] = beginning;
    hop_.ending.feedback[c] = ending_[c].feedback.data();
    hop_.beginning.feedback[c] = beginning_[c].feedback.data();
  }
  hop_.ending.filters = hop_.beginning.filters;
  hop_.beginning.filters = filters;
  hop_.plain = hop_.family == Family::kMirrored && filters[0].taps == AllPass{}.taps &&
               hop_.ending.filters[0].taps == AllPass{}.taps;

  const Overlap& overlap = hop_.family == Family::kScal ? tables.weighted : tables.cross_fade;
  hop_.ending.analysis = overlap.analysis_fall.data();
  hop_.beginning.analysis = overlap.analysis_rise.data();
  hop_.synthesis_sum = overlap.synthesis_sum.data();
  hop_.synthesis_rise = overlap.synthesis_rise.data();
  hop_.input = input;
  hop_.noise = noise;
}

}  // namespace stereodecorr
