// Changes a stream's rate, piece by piece.

#ifndef STEREODECORR_CANCEL_RESAMPLER_H_
#define STEREODECORR_CANCEL_RESAMPLER_H_

#include <memory>

#include "audio/audio.h"

struct soxr;

namespace stereodecorr::programs::cancel {

/// Samples are interleaved. The output has no delay, but comes later than its input.
class Resampler {
 public:
  Resampler(int from_hz, int to_hz, int channels);

  Signal convert(Signal samples);

  /// What is still held at the stream's end.
  Signal finish();

 private:
  Signal run(const float* samples, std::size_t frames);

  std::size_t channels_;
  std::unique_ptr<soxr, void (*)(soxr*)> converter_;  // None if the rates are the same.
};

}  // namespace stereodecorr::programs::cancel

#endif  // STEREODECORR_CANCEL_RESAMPLER_H_
