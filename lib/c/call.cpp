// The C functions of a whole call.

#include "c/checks.h"
#include "c/interleaved.h"
#include "call/sides.h"

using stereodecorr::Canceller;
using namespace stereodecorr::c;

static_assert(STEREODECORR_DEFAULT_TAIL_MS == Canceller::Format{}.tail_ms);

struct stereodecorr_call : stereodecorr::call::Sides {
  stereodecorr_call(const Canceller::Format& call_format, std::uint32_t seed)
      : Sides(call_format, seed), played(format.loudspeakers), recorded(format.microphones) {}

  Interleaved played;
  Interleaved recorded;
};

namespace {

constexpr Range<float> kTargets = {Canceller::kMinTargetDbfs, Canceller::kMaxTargetDbfs};

int check_format(const Canceller::Format& format) {
  constexpr Range<int> kChannels = {1, Canceller::kMaxChannels};
  if (!Range<int>{Canceller::kMinRateHz, Canceller::kMaxRateHz}.has(format.rate_hz)) {
    return STEREODECORR_ERROR_RATE;
  }
  if (!kChannels.has(format.loudspeakers) || !kChannels.has(format.microphones)) {
    return STEREODECORR_ERROR_CHANNELS;
  }
  return Range<int>{Canceller::kMinTailMs, Canceller::kMaxTailMs}.has(format.tail_ms)
             ? STEREODECORR_OK
             : STEREODECORR_ERROR_TAIL;
}

enum class Side { kPlay, kRecord };

int process(stereodecorr_call* call, Side side, auto* samples, std::size_t frames,
            std::int64_t time_ns) {
  if (call == nullptr) {
    return STEREODECORR_ERROR_NULL;
  }
  Interleaved& interleaved = side == Side::kPlay ? call->played : call->recorded;
  const int status = time_ns < STEREODECORR_NO_TIME ? STEREODECORR_ERROR_RANGE
                                                    : interleaved.check(samples, frames);
  if (status == STEREODECORR_OK && frames > 0) {
    const auto time = time_ns == STEREODECORR_NO_TIME ? std::nullopt : std::optional(time_ns);
    const auto piece = [&](std::size_t first, std::size_t count, const auto& change) {
      interleaved.edit(samples, first, count, change);
    };
    side == Side::kPlay ? call->play(frames, time, piece) : call->record(frames, time, piece);
  }
  return status;
}

}  // namespace

int stereodecorr_call_create(int rate_hz, int loudspeakers, int microphones, int tail_ms,
                             uint32_t seed, stereodecorr_call** made) {
  const Canceller::Format format = {rate_hz, loudspeakers, microphones, tail_ms};
  return create(made, check_format(format), format, seed);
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

int stereodecorr_call_set_preset(stereodecorr_call* call, const char* name) {
  return apply_preset(call, name, [&](const stereodecorr::Settings& preset) {
    call->method = preset.method;
    call->tilt = preset.tilt;
    call->noise_gain = preset.noise_gain;
  });
}

int stereodecorr_call_set_method(stereodecorr_call* call, int method) {
  return apply(call, kMethods.has(method),
               [&] { call->method = static_cast<stereodecorr::Method>(method); });
}

int stereodecorr_call_set_tilt(stereodecorr_call* call, float tilt) {
  return apply(call, kShare.has(tilt), [&] { call->tilt = tilt; });
}

int stereodecorr_call_set_noise_gain(stereodecorr_call* call, float gain) {
  return apply(call, kNoiseGains.has(gain), [&] { call->noise_gain = gain; });
}

int stereodecorr_call_set_decorrelator_bypass(stereodecorr_call* call, int on) {
  return apply(call, kSwitch.has(on), [&] { call->decorrelator_bypass = on != 0; });
}

int stereodecorr_call_set_lfe_channels(stereodecorr_call* call, uint64_t lfe_channels) {
  if (call != nullptr && lfe_channels >> call->format.loudspeakers != 0) {
    return STEREODECORR_ERROR_CHANNELS;
  }
  return apply(call, true, [&] { call->lfe_channels = lfe_channels; });
}

int stereodecorr_call_set_suppression(stereodecorr_call* call, float suppression) {
  return apply(call, kShare.has(suppression), [&] { call->suppression = suppression; });
}

int stereodecorr_call_set_canceller_bypass(stereodecorr_call* call, int on) {
  return apply(call, kSwitch.has(on), [&] { call->canceller_bypass = on != 0; });
}

int stereodecorr_call_set_expect_echo(stereodecorr_call* call, int on) {
  return apply(call, kSwitch.has(on), [&] { call->expect_echo = on != 0; });
}

int stereodecorr_call_set_noise_suppression(stereodecorr_call* call, int on) {
  return apply(call, kSwitch.has(on), [&] { call->noise_suppression = on != 0; });
}

int stereodecorr_call_set_high_pass_filter(stereodecorr_call* call, int on) {
  return apply(call, kSwitch.has(on), [&] { call->high_pass_filter = on != 0; });
}

int stereodecorr_call_set_gain_control(stereodecorr_call* call, int on) {
  return apply(call, kSwitch.has(on), [&] { call->gain_control = on != 0; });
}

int stereodecorr_call_set_target_level(stereodecorr_call* call, float dbfs) {
  return apply(call, kTargets.has(dbfs), [&] { call->target_dbfs = dbfs; });
}

int stereodecorr_call_get_playback_delay_frames(const stereodecorr_call* call, int* frames) {
  return get(call, frames, [&] { return call->playback_delay_frames(); });
}

int stereodecorr_call_get_microphone_delay_frames(const stereodecorr_call* call, int* frames) {
  return get(call, frames, [&] { return call->microphone_delay_frames; });
}

int stereodecorr_call_get_far_end(const stereodecorr_call* call, int* playing) {
  return get(call, playing, [&] { return call->far_end.load(); });
}

int stereodecorr_call_get_echo_found(const stereodecorr_call* call, int* found) {
  return get(call, found, [&] { return call->echo_found.load(); });
}

int stereodecorr_call_get_removed_db(const stereodecorr_call* call, float* db) {
  return get(call, db, [&] { return call->removed_db.load(); });
}

int stereodecorr_call_get_delay_ms(const stereodecorr_call* call, float* ms) {
  return get(call, ms, [&] { return call->delay_ms.load(); });
}

int stereodecorr_call_get_drift_ppm(const stereodecorr_call* call, float* ppm) {
  return get(call, ppm, [&] { return call->drift_ppm.load(); });
}

int stereodecorr_call_get_voice_probability(const stereodecorr_call* call, float* probability) {
  return get(call, probability, [&] { return call->voice_probability.load(); });
}

int stereodecorr_call_get_voice_active(const stereodecorr_call* call, int* active) {
  return get(call, active, [&] { return call->voice_active.load(); });
}
