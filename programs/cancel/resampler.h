// Changes a stream's rate, piece by piece.

#ifndef STEREODECORR_CANCEL_RESAMPLER_H_
#define STEREODECORR_CANCEL_RESAMPLER_H_

#include <memory>

#include "audio/audio.h"

struct soxr;

namespace stereodecorr::cancel {

/// Samples are interleaved. The output has no delay, but comes later than its input.
class Resampler {
 public:
  Resampler(int from_hz, int to_hz, int channels);

  eval::Signal convert(eval::Signal samples);

  /// What is still held at the stream's end.
  eval::Signal finish();

 private:
  eval::Signal run(const float* samples, std::size_t frames);

  std::size_t channels_;
  std::unique_ptr<soxr, void (*)(soxr*)> converter_;  // None if the rates are the same.
};

}  // namespace stereodecorr::cancel

#endif  // STEREODECORR_CANCEL_RESAMPLER_H_
