#include "resampler.h"

#include <soxr.h>

#include <stdexcept>
#include <string>

namespace stereodecorr::programs::cancel {
namespace {

void check(soxr_error_t error) {
  if (error != nullptr) {
    throw std::runtime_error(std::string("cannot resample: ") + error);
  }
}

}  // namespace

Resampler::Resampler(int from_hz, int to_hz, int channels)
    : channels_(channels), converter_(nullptr, soxr_delete) {
  if (from_hz != to_hz) {
    soxr_error_t error = nullptr;
    converter_.reset(soxr_create(from_hz, to_hz, channels, &error, nullptr, nullptr, nullptr));
    check(error);
  }
}

Signal Resampler::convert(Signal samples) {
  if (!converter_ || samples.empty()) {
    return samples;
  }
  return run(samples.data(), samples.size() / channels_);
}

Signal Resampler::finish() { return converter_ ? run(nullptr, 0) : Signal(); }

Signal Resampler::run(const float* samples, std::size_t frames) {
  constexpr std::size_t kRoom = 4096;
  Signal output;
  for (std::size_t made = kRoom; made == kRoom; frames = 0) {
    const std::size_t size = output.size();
    output.resize(size + kRoom * channels_);
    check(soxr_process(converter_.get(), samples, frames, nullptr, &output[size], kRoom, &made));
    output.resize(size + made * channels_);
  }
  return output;
}

}  // namespace stereodecorr::programs::cancel
