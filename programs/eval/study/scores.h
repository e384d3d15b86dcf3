// Every measure of one method on one recording.

#ifndef STEREODECORR_EVAL_STUDY_SCORES_H_
#define STEREODECORR_EVAL_STUDY_SCORES_H_

#include <array>
#include <cstdint>
#include <vector>

#include "audio/audio.h"
#include "measures/spectra.h"
#include "methods/method.h"

namespace stereodecorr::programs::eval {

struct Scores {
  double odg = 0;
  double coherence = 0;
  double sway_deg = 0;
  double sway_db = 0;
  double downmix_loss_db = 0;
  double clipped_share = 0;
  double peak_rise_db = 0;
};

using Measure = double Scores::*;

struct NamedMeasure {
  const char* name;
  Measure measure;
};

inline constexpr std::array<NamedMeasure, 7> kMeasures = {{
    {"odg", &Scores::odg},
    {"coherence", &Scores::coherence},
    {"sway_deg", &Scores::sway_deg},
    {"sway_db", &Scores::sway_db},
    {"downmix_loss_db", &Scores::downmix_loss_db},
    {"clipped_share", &Scores::clipped_share},
    {"peak_rise_db", &Scores::peak_rise_db},
}};

/// What is graded: the recording, turned down if need be so that no method's output clips.
Audio graded_reference(const Audio& stereo);

struct Trial {
  Scores scores;
  std::vector<PairSpectrum> spectra;  ///< Of the output of each run.
};

/// The mean of runs with the seeds 1 to `seeds`. Clipping is measured at the recording's own level,
/// the rest on graded_reference(). Throws std::invalid_argument if that is too quiet to grade.
Trial run_trial(const Method& method, const Audio& stereo, std::uint32_t seeds);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_STUDY_SCORES_H_
