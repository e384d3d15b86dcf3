#include "canceller/voice/post_processor.h"

#include <limits>

namespace stereodecorr::echo {

PostProcessor::PostProcessor(const Blocks& blocks, int microphones)
    : frames_(blocks.frames),
      detector_(blocks),
      high_pass_fade_(blocks),
      high_passes_(microphones, HighPass(blocks)),
      gain_fade_(blocks),
      gain_control_(blocks),
      limiter_(blocks, microphones) {}

void PostProcessor::reset() {
  detector_.reset();
  high_pass_fade_.reset();
  std::ranges::for_each(high_passes_, &HighPass::reset);
  gain_fade_.reset();
  gain_control_.reset();
  limiter_.reset();
  gain_ = 1;
}

void PostProcessor::process(const Speech& speech, const Settings& settings, Rows& outputs) {
  const auto microphones = static_cast<int>(high_passes_.size());
  detector_.update(speech.probability);
  high_pass_fade_.advance(settings.high_pass);
  for (int c = 0; c < microphones && !high_pass_fade_.off(); ++c) {
    high_passes_[c].apply(high_pass_fade_.from(), high_pass_fade_.to(), outputs[c]);
  }

  gain_fade_.advance(settings.gain_control);
  if (gain_fade_.off() && limiter_.at_rest()) {
    return;
  }
  if (settings.gain_control) {
    float loudest = 0;
    for (int c = 0; c < microphones; ++c) {
      loudest = larger(loudest, varying_energy(outputs[c], frames_));
    }
    gain_control_.learn(loudest / static_cast<float>(frames_), speech, detector_,
                        settings.target_dbfs);
  }
  gain_ = std::pow(10.0F, gain_fade_.to() * gain_control_.gain_db() / 20);
  limiter_.apply(gain_,
                 gain_fade_.off() ? std::numeric_limits<float>::max() : tuning::voice::kCeiling,
                 outputs);
}

}  // namespace stereodecorr::echo
