// Brings the reference to the microphone's rate, over GstAudioResampler.

#ifndef STEREODECORR_GST_ECHO_CANCEL_RESAMPLER_H_
#define STEREODECORR_GST_ECHO_CANCEL_RESAMPLER_H_

#include <gst/audio/audio.h>

#include <cstddef>
#include <memory>
#include <span>

#include "audio/block_converter.h"
#include "echo/link/frame_ring.h"

namespace stereodecorr::gst {

/// Between equal rates it does nothing. Only the constructor allocates.
class Resampler {
 public:
  static constexpr std::size_t kMaxInputFrames = BlockConverter::kMaxFrames;

  struct Output {
    std::span<float* const> planes;
    std::size_t frames;
  };

  Resampler(int channels, int in_hz, int out_hz);

  /// Frames in for each frame out.
  double ratio() const { return ratio_; }
  /// How many frames have gone in beyond the next one out.
  std::size_t latency_frames() const;
  /// About how many frames give `output_frames`: 1 to kMaxInputFrames.
  std::size_t input_for(std::size_t output_frames) const;

  Output process(std::span<float* const> planes, std::size_t frames);

 private:
  using State = std::unique_ptr<GstAudioResampler, decltype(&gst_audio_resampler_free)>;

  double ratio_;
  Planes output_;
  State state_{nullptr, gst_audio_resampler_free};
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_CANCEL_RESAMPLER_H_
