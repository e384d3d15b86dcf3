#include "study/scores.h"

#include "measures/coherence.h"
#include "measures/side_effects.h"
#include "peaq/peaq.h"

namespace stereodecorr::programs::eval {

Audio graded_reference(const Audio& stereo) { return scaled(stereo, headroom_gain(stereo)); }

Trial run_trial(const Method& method, const Audio& stereo, std::uint32_t seeds) {
  const Audio reference = graded_reference(stereo);
  const Audio peaq_reference = peaq::in_16_bits(reference);
  const PairSpectrum reference_spectrum = welch_spectrum(reference);
  Trial trial;
  for (std::uint32_t seed = 1; seed <= seeds; ++seed) {
    Scores run;
    Audio output = process_aligned(method, stereo, seed);
    run.clipped_share = clipped_share(output);
    run.peak_rise_db = peak_rise_db(stereo, output);

    if (headroom_gain(stereo) < 1) {
      output = process_aligned(method, reference, seed);
    }
    run.odg = peaq::grade(peaq::measure(peaq_reference, peaq::in_16_bits(output))).odg;
    const PairSpectrum& spectrum = trial.spectra.emplace_back(welch_spectrum(output));
    run.coherence = bark_coherence(spectrum);
    run.downmix_loss_db = downmix_loss_db(reference_spectrum, spectrum);
    const Sway sway = image_sway(reference, output);
    run.sway_deg = sway.phase_deg;
    run.sway_db = sway.level_db;

    for (const NamedMeasure& named : kMeasures) {
      trial.scores.*named.measure += run.*named.measure / seeds;
    }
  }
  return trial;
}

}  // namespace stereodecorr::programs::eval
