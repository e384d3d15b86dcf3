// The C functions of the decorrelator alone.

#include <bit>

#include "c/checks.h"
#include "c/interleaved.h"

namespace sd = stereodecorr;
using namespace stereodecorr::c;

struct stereodecorr_decorrelator {
  stereodecorr_decorrelator(const sd::Format& format, std::uint32_t seed)
      : core(format, {}, seed), interleaved(format.channels), rate_hz(format.rate_hz) {}

  sd::Decorrelator core;
  sd::Settings settings;
  Interleaved interleaved;
  int rate_hz;
};

namespace {

int check_format(const sd::Format& format) {
  if (!Range<int>{sd::kMinRateHz, sd::kMaxRateHz}.has(format.rate_hz)) {
    return STEREODECORR_ERROR_RATE;
  }
  const bool fits = Range<int>{sd::kMinChannels, sd::kMaxChannels}.has(format.channels) &&
                    static_cast<int>(std::bit_width(format.lfe_channels)) <= format.channels;
  return fits ? STEREODECORR_OK : STEREODECORR_ERROR_CHANNELS;
}

int process(stereodecorr_decorrelator* handle, auto* samples, std::size_t frames) {
  const int status = handle ? handle->interleaved.check(samples, frames) : STEREODECORR_ERROR_NULL;
  if (status == STEREODECORR_OK) {
    sd::call::for_each_piece(frames, [&](std::size_t first, std::size_t count) {
      handle->core.process(handle->interleaved.load(samples, first, count), count);
      handle->interleaved.store(samples, first, count);
    });
  }
  return status;
}

// `edit` changes the handle's settings.
int configure(stereodecorr_decorrelator* handle, bool in_range, const auto& edit) {
  return apply(handle, in_range, [&] {
    edit();
    handle->core.configure(handle->settings);
  });
}

}  // namespace

int stereodecorr_decorrelator_create(int rate_hz, int channels, uint64_t lfe_channels,
                                     uint32_t seed, stereodecorr_decorrelator** made) {
  const sd::Format format = {rate_hz, channels, lfe_channels};
  return create(made, check_format(format), format, seed);
}

void stereodecorr_decorrelator_destroy(stereodecorr_decorrelator* handle) { delete handle; }

int stereodecorr_decorrelator_process_s16(stereodecorr_decorrelator* handle, int16_t* samples,
                                          size_t frames) {
  return process(handle, samples, frames);
}

int stereodecorr_decorrelator_process_f32(stereodecorr_decorrelator* handle, float* samples,
                                          size_t frames) {
  return process(handle, samples, frames);
}

int stereodecorr_decorrelator_set_preset(stereodecorr_decorrelator* handle, const char* name) {
  return apply_preset(handle, name, [&](sd::Settings preset) {
    preset.bypass = handle->settings.bypass;
    handle->settings = preset;
    handle->core.configure(preset);
  });
}

int stereodecorr_decorrelator_set_method(stereodecorr_decorrelator* handle, int method) {
  return configure(handle, kMethods.has(method),
                   [&] { handle->settings.method = static_cast<sd::Method>(method); });
}

int stereodecorr_decorrelator_set_tilt(stereodecorr_decorrelator* handle, float tilt) {
  return configure(handle, kShare.has(tilt), [&] { handle->settings.tilt = tilt; });
}

int stereodecorr_decorrelator_set_noise_gain(stereodecorr_decorrelator* handle, float gain) {
  return configure(handle, kNoiseGains.has(gain), [&] { handle->settings.noise_gain = gain; });
}

int stereodecorr_decorrelator_set_bypass(stereodecorr_decorrelator* handle, int on) {
  return configure(handle, kSwitch.has(on), [&] { handle->settings.bypass = on != 0; });
}

int stereodecorr_decorrelator_set_adaptive(stereodecorr_decorrelator* handle, int on) {
  return apply(handle, kSwitch.has(on), [&] { handle->core.set_adaptive(on != 0); });
}

int stereodecorr_decorrelator_request_depth(stereodecorr_decorrelator* handle, float depth) {
  return apply(handle, kShare.has(depth), [&] { handle->core.request_depth(depth); });
}

int stereodecorr_decorrelator_reseed(stereodecorr_decorrelator* handle, uint32_t seed) {
  return apply(handle, true, [&] { handle->core.reseed(seed); });
}

int stereodecorr_decorrelator_reset(stereodecorr_decorrelator* handle) {
  return apply(handle, true, [&] { handle->core.reset(); });
}

int stereodecorr_decorrelator_get_delay_frames(const stereodecorr_decorrelator* handle,
                                               int* frames) {
  return get(handle, frames,
             [&] { return sd::delay_frames(handle->settings.method, handle->rate_hz); });
}

int stereodecorr_decorrelator_get_depth(const stereodecorr_decorrelator* handle, float* depth) {
  return get(handle, depth, [&] { return handle->core.depth(); });
}
