#include "echo/cancel/resampler.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ref.h"

namespace stereodecorr::gst {
namespace {

// Echo beyond the passband cannot be cancelled, so the filter is steeper than by default.
constexpr guint kQuality = 6;

}  // namespace

Resampler::Resampler(int channels, int in_hz, int out_hz)
    : ratio_(static_cast<double>(in_hz) / out_hz),
      period_in_(in_hz / std::gcd(in_hz, out_hz)),
      period_out_(out_hz / std::gcd(in_hz, out_hz)),
      output_(channels, static_cast<std::size_t>(kMaxInputFrames / ratio_) + 2) {
  if (in_hz == out_hz) {
    return;
  }
  const Ref<GstStructure> options(gst_structure_new_empty("options"));
  gst_audio_resampler_options_set_quality(GST_AUDIO_RESAMPLER_METHOD_KAISER, kQuality, in_hz,
                                          out_hz, options.get());
  state_.reset(gst_audio_resampler_new(
      GST_AUDIO_RESAMPLER_METHOD_KAISER,
      static_cast<GstAudioResamplerFlags>(GST_AUDIO_RESAMPLER_FLAG_NON_INTERLEAVED_IN |
                                          GST_AUDIO_RESAMPLER_FLAG_NON_INTERLEAVED_OUT),
      GST_AUDIO_FORMAT_F32, channels, in_hz, out_hz, options.get()));

  // Silence fills the filter, and makes GStreamer allocate now for more than will ever come at
  // once.
  const std::size_t frames = 2 * (latency_frames() + kMaxInputFrames);
  const std::size_t out_frames = gst_audio_resampler_get_out_frames(state_.get(), frames);
  const Planes unused(channels, out_frames);
  std::array<gpointer, Canceller::kMaxChannels> out{};
  std::ranges::copy(unused.get(), out.begin());
  gst_audio_resampler_resample(state_.get(), nullptr, frames, out.data(), out_frames);
  next_in_ = static_cast<std::int64_t>(latency_frames());
}

// Whole periods keep the filter's phase, so the echo's delay stays to a fraction of a frame. The
// frames from there on fill the filter anew.
void Resampler::seek(std::int64_t frame) {
  const auto filled =
      static_cast<std::int64_t>(std::ceil(2.0 * static_cast<double>(latency_frames()) / ratio_));
  if (frame < std::max(next_out_, first_out_) || frame - filled >= next_out_ + period_out_) {
    const std::int64_t distance = frame - filled - next_out_;
    const std::int64_t periods = distance / period_out_ - (distance % period_out_ < 0 ? 1 : 0);
    next_in_ += periods * period_in_;
    next_out_ += periods * period_out_;
  }
  first_out_ = frame;
}

std::size_t Resampler::latency_frames() const {
  return state_ ? gst_audio_resampler_get_max_latency(state_.get()) : 0;
}

std::size_t Resampler::input_for(std::size_t output_frames) const {
  const double frames = std::ceil(static_cast<double>(output_frames) * ratio_);
  return std::clamp<std::size_t>(static_cast<std::size_t>(frames), 1, kMaxInputFrames);
}

Resampler::Output Resampler::process(std::span<float* const> planes, std::size_t frames) {
  next_in_ += static_cast<std::int64_t>(frames);
  if (!state_) {
    next_out_ = next_in_;
    return {planes, frames};
  }
  std::array<gpointer, Canceller::kMaxChannels> in{};
  std::array<gpointer, Canceller::kMaxChannels> out{};
  std::ranges::copy(planes, in.begin());
  std::ranges::copy(output_.get(), out.begin());
  const std::size_t out_frames = gst_audio_resampler_get_out_frames(state_.get(), frames);
  gst_audio_resampler_resample(state_.get(), in.data(), frames, out.data(), out_frames);
  const auto dropped =
      std::min<std::size_t>(out_frames, std::max<std::int64_t>(0, first_out_ - next_out_));
  next_out_ += static_cast<std::int64_t>(out_frames);
  std::ranges::transform(output_.get(), kept_.begin(),
                         [&](float* plane) { return plane + dropped; });
  return {std::span(kept_).first(planes.size()), out_frames - dropped};
}

}  // namespace stereodecorr::gst
