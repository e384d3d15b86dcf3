// The C functions of a whole call.

#include "c/checks.h"
#include "c/interleaved.h"
#include "call/access.h"
#include "stereodecorr_call.h"

using stereodecorr::Canceller;
using stereodecorr::call::Access;
using stereodecorr::call::Settings;
using namespace stereodecorr::c;

static_assert(STEREODECORR_DEFAULT_TAIL_MS == Canceller::Format{}.tail_ms);
static_assert(STEREODECORR_QUEUED == stereodecorr::Call::kQueued);

struct stereodecorr_call {
  stereodecorr_call(const Canceller::Format& format, std::uint32_t seed, std::uint64_t lfe_channels)
      : core(format, seed, lfe_channels),
        played(format.loudspeakers),
        recorded(format.microphones) {}

  stereodecorr::Call core;
  Interleaved played;
  Interleaved recorded;
};

namespace {

constexpr Range<float> kTargets = {Canceller::kMinTargetDbfs, Canceller::kMaxTargetDbfs};

int check_format(const Canceller::Format& format, std::uint64_t lfe_channels) {
  constexpr Range<int> kChannels = {1, Canceller::kMaxChannels};
  if (!Range<int>{Canceller::kMinRateHz, Canceller::kMaxRateHz}.has(format.rate_hz)) {
    return STEREODECORR_ERROR_RATE;
  }
  if (!kChannels.has(format.loudspeakers) || !kChannels.has(format.microphones) ||
      lfe_channels >> format.loudspeakers != 0) {
    return STEREODECORR_ERROR_CHANNELS;
  }
  return Range<int>{Canceller::kMinTailMs, Canceller::kMaxTailMs}.has(format.tail_ms)
             ? STEREODECORR_OK
             : STEREODECORR_ERROR_TAIL;
}

template <class Sample>
class InterleavedFrames final : public stereodecorr::call::Frames {
 public:
  InterleavedFrames(Interleaved& planes, Sample* samples) : planes_(planes), samples_(samples) {}

  std::span<float* const> load(std::size_t first, std::size_t count) override {
    return planes_.load(samples_, first, count);
  }
  void store(std::size_t first, std::size_t count) override {
    planes_.store(samples_, first, count);
  }

 private:
  Interleaved& planes_;
  Sample* samples_;
};

enum class Side { kPlay, kRecord };

int process(stereodecorr_call* call, Side side, auto* samples, std::size_t frames,
            std::int64_t time_ns) {
  if (call == nullptr) {
    return STEREODECORR_ERROR_NULL;
  }
  Interleaved& interleaved = side == Side::kPlay ? call->played : call->recorded;
  if (time_ns < (side == Side::kPlay ? STEREODECORR_QUEUED : STEREODECORR_NO_TIME)) {
    return STEREODECORR_ERROR_RANGE;
  }
  if (const int status = interleaved.check(samples, frames); status != STEREODECORR_OK) {
    return status;
  }
  const auto time = time_ns == STEREODECORR_NO_TIME ? std::nullopt : std::optional(time_ns);
  InterleavedFrames pieces(interleaved, samples);
  if (side == Side::kRecord) {
    Access::record(call->core, pieces, frames, time);
    return STEREODECORR_OK;
  }
  return Access::play(call->core, pieces, frames, time) ? STEREODECORR_OK : STEREODECORR_ERROR_FULL;
}

// `edit` changes the call's settings.
int configure(stereodecorr_call* call, bool in_range, const auto& edit) {
  return apply(call, in_range, [&] { Access::settings(call->core).change(edit); });
}

}  // namespace

int stereodecorr_call_create(int rate_hz, int loudspeakers, int microphones, int tail_ms,
                             uint32_t seed, stereodecorr_call** made) {
  return stereodecorr_call_create_surround(rate_hz, loudspeakers, 0, microphones, tail_ms, seed,
                                           made);
}

int stereodecorr_call_create_surround(int rate_hz, int loudspeakers, uint64_t lfe_channels,
                                      int microphones, int tail_ms, uint32_t seed,
                                      stereodecorr_call** made) {
  const Canceller::Format format = {rate_hz, loudspeakers, microphones, tail_ms};
  return create(made, check_format(format, lfe_channels), format, seed, lfe_channels);
}

void stereodecorr_call_destroy(stereodecorr_call* call) { delete call; }

int stereodecorr_call_play_s16(stereodecorr_call* call, int16_t* samples, size_t frames,
                               int64_t time_ns) {
  return process(call, Side::kPlay, samples, frames, time_ns);
}

int stereodecorr_call_play_f32(stereodecorr_call* call, float* samples, size_t frames,
                               int64_t time_ns) {
  return process(call, Side::kPlay, samples, frames, time_ns);
}

int stereodecorr_call_record_s16(stereodecorr_call* call, int16_t* samples, size_t frames,
                                 int64_t time_ns) {
  return process(call, Side::kRecord, samples, frames, time_ns);
}

int stereodecorr_call_record_f32(stereodecorr_call* call, float* samples, size_t frames,
                                 int64_t time_ns) {
  return process(call, Side::kRecord, samples, frames, time_ns);
}

int stereodecorr_call_discard_playback(stereodecorr_call* call) {
  return apply(call, true, [&] { call->core.discard_playback(); });
}

int stereodecorr_call_set_preset(stereodecorr_call* call, const char* name) {
  return apply_preset(call, name, [&](stereodecorr::Settings preset) {
    Access::settings(call->core).change([&](Settings& all) {
      preset.bypass = all.decorrelator.bypass;
      all.decorrelator = preset;
    });
  });
}

int stereodecorr_call_set_method(stereodecorr_call* call, int method) {
  return configure(call, kMethods.has(method), [&](Settings& all) {
    all.decorrelator.method = static_cast<stereodecorr::Method>(method);
  });
}

int stereodecorr_call_set_tilt(stereodecorr_call* call, float tilt) {
  return configure(call, kShare.has(tilt), [&](Settings& all) { all.decorrelator.tilt = tilt; });
}

int stereodecorr_call_set_noise_gain(stereodecorr_call* call, float gain) {
  return configure(call, kNoiseGains.has(gain),
                   [&](Settings& all) { all.decorrelator.noise_gain = gain; });
}

int stereodecorr_call_set_decorrelator_bypass(stereodecorr_call* call, int on) {
  return configure(call, kSwitch.has(on),
                   [&](Settings& all) { all.decorrelator.bypass = on != 0; });
}

int stereodecorr_call_set_suppression(stereodecorr_call* call, float suppression) {
  return configure(call, kShare.has(suppression),
                   [&](Settings& all) { all.canceller.settings.suppression = suppression; });
}

int stereodecorr_call_set_canceller_bypass(stereodecorr_call* call, int on) {
  return configure(call, kSwitch.has(on),
                   [&](Settings& all) { all.canceller.settings.bypass = on != 0; });
}

int stereodecorr_call_set_expect_echo(stereodecorr_call* call, int on) {
  return configure(call, kSwitch.has(on),
                   [&](Settings& all) { all.canceller.expect_echo = on != 0; });
}

int stereodecorr_call_set_noise_suppression(stereodecorr_call* call, int on) {
  return configure(call, kSwitch.has(on),
                   [&](Settings& all) { all.canceller.noise_suppression = on != 0; });
}

int stereodecorr_call_set_high_pass_filter(stereodecorr_call* call, int on) {
  return configure(call, kSwitch.has(on),
                   [&](Settings& all) { all.canceller.high_pass_filter = on != 0; });
}

int stereodecorr_call_set_gain_control(stereodecorr_call* call, int on) {
  return configure(call, kSwitch.has(on),
                   [&](Settings& all) { all.canceller.gain_control = on != 0; });
}

int stereodecorr_call_set_target_level(stereodecorr_call* call, float dbfs) {
  return configure(call, kTargets.has(dbfs),
                   [&](Settings& all) { all.canceller.target_dbfs = dbfs; });
}

int stereodecorr_call_get_playback_delay_frames(const stereodecorr_call* call, int* frames) {
  return get(call, frames, [&] { return call->core.playback_delay_frames(); });
}

int stereodecorr_call_get_microphone_delay_frames(const stereodecorr_call* call, int* frames) {
  return get(call, frames, [&] { return call->core.microphone_delay_frames(); });
}

int stereodecorr_call_get_far_end(const stereodecorr_call* call, int* playing) {
  return get(call, playing, [&] { return call->core.stats().far_end; });
}

int stereodecorr_call_get_echo_found(const stereodecorr_call* call, int* found) {
  return get(call, found, [&] { return call->core.stats().echo_found; });
}

int stereodecorr_call_get_removed_db(const stereodecorr_call* call, float* db) {
  return get(call, db, [&] { return call->core.stats().removed_db; });
}

int stereodecorr_call_get_delay_ms(const stereodecorr_call* call, float* ms) {
  return get(call, ms, [&] { return call->core.stats().delay_ms; });
}

int stereodecorr_call_get_drift_ppm(const stereodecorr_call* call, float* ppm) {
  return get(call, ppm, [&] { return call->core.stats().drift_ppm; });
}

int stereodecorr_call_get_voice_probability(const stereodecorr_call* call, float* probability) {
  return get(call, probability, [&] { return call->core.voice_probability(); });
}

int stereodecorr_call_get_voice_active(const stereodecorr_call* call, int* active) {
  return get(call, active, [&] { return call->core.voice_active(); });
}

int stereodecorr_call_get_lost_playback_ms(const stereodecorr_call* call, float* ms) {
  return get(call, ms, [&] { return call->core.lost_playback_ms(); });
}
