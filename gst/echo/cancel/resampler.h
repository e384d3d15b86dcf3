// Brings the reference to the microphone's rate, over GstAudioResampler.

#ifndef STEREODECORR_GST_ECHO_CANCEL_RESAMPLER_H_
#define STEREODECORR_GST_ECHO_CANCEL_RESAMPLER_H_

#include <gst/audio/audio.h>
#include <stereodecorr_canceller.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "audio/block_converter.h"
#include "echo/link/frame_ring.h"

namespace stereodecorr::gst {

/// Frame 0 in and frame 0 out have one time. Between equal rates it does nothing. Only the
/// constructor allocates.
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
  /// Makes this the next frame out. That may change which frame must go in next.
  void seek(std::int64_t frame);
  std::int64_t next_in() const { return next_in_; }
  /// About how many frames give `output_frames`: 1 to kMaxInputFrames.
  std::size_t input_for(std::size_t output_frames) const;

  Output process(std::span<float* const> planes, std::size_t frames);

 private:
  using State = std::unique_ptr<GstAudioResampler, decltype(&gst_audio_resampler_free)>;

  std::size_t latency_frames() const;

  double ratio_;
  // After this many frames, those in and out meet again.
  std::int64_t period_in_;
  std::int64_t period_out_;
  std::int64_t next_in_ = 0;
  std::int64_t next_out_ = 0;   // Of the filter...
  std::int64_t first_out_ = 0;  // ...whose frames before this one are dropped.
  std::array<float*, Canceller::kMaxChannels> kept_{};
  Planes output_;
  State state_{nullptr, gst_audio_resampler_free};
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_CANCEL_RESAMPLER_H_
