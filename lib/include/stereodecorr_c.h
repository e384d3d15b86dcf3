/** \file
 * stereodecorr from C99, and from any language that can call C: the decorrelator alone, and a
 * whole call. Both give the same bits as the C++ classes, whose headers say more of each setting.
 *
 *     stereodecorr_call* call;
 *     int status = stereodecorr_call_create(48000, 2, 1, STEREODECORR_DEFAULT_TAIL_MS, 0, &call);
 *     if (status != STEREODECORR_OK) puts(stereodecorr_status_text(status));
 *     stereodecorr_call_set_expect_echo(call, 1);
 *     stereodecorr_call_play_s16(call, to_loudspeakers, frames, STEREODECORR_NO_TIME);
 *     stereodecorr_call_record_s16(call, from_microphones, frames, STEREODECORR_NO_TIME);
 *     stereodecorr_call_destroy(call);
 *
 * Samples are interleaved, and processed in place, any number of frames at a time. Floats have a
 * full scale of 1 and are not clipped; 16-bit samples are rounded, and saturate. A switch is 0
 * or 1.
 *
 * Each function that returns an int returns a status, and changes nothing unless that is
 * STEREODECORR_OK. No pointer may be null, but for the samples of no frames. Only creating
 * allocates; the rest is safe on a real-time thread. Later releases only add functions and codes.
 */

#ifndef STEREODECORR_C_H_
#define STEREODECORR_C_H_

/* NOLINTBEGIN(modernize-*): this is C. */

#include <stddef.h>
#include <stdint.h>

#include "stereodecorr_export.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The statuses. stereodecorr_status_text() has a sentence for each. */
enum {
  STEREODECORR_OK = 0,              /**< No error. */
  STEREODECORR_ERROR_NULL = -1,     /**< A pointer is null. */
  STEREODECORR_ERROR_MEMORY = -2,   /**< Out of memory. */
  STEREODECORR_ERROR_RATE = -3,     /**< The sample rate is out of range. */
  STEREODECORR_ERROR_CHANNELS = -4, /**< So is a count of channels, or an LFE channel. */
  STEREODECORR_ERROR_TAIL = -5,     /**< So is the tail. */
  STEREODECORR_ERROR_PRESET = -6,   /**< No preset has that name. */
  STEREODECORR_ERROR_RANGE = -7,    /**< A setting, a count of frames or a time is out of range. */
  STEREODECORR_ERROR_FULL = -8      /**< Too much playback is queued. */
};

/** The decorrelator's methods. */
enum {
  STEREODECORR_METHOD_SCAL = 0,    /**< Valin's, independent per channel. */
  STEREODECORR_METHOD_MIRRORED = 1 /**< Opposite changes in the two channels of a pair. */
};

/** For stereodecorr_call_create(). */
enum { STEREODECORR_DEFAULT_TAIL_MS = 250 /**< The tail that the C++ classes have at first. */ };

/** A time for playing or recording: that of the call. */
#define STEREODECORR_NO_TIME INT64_C(-1)
/** A time for playing: straight after the frames before, or now if none are waiting. */
#define STEREODECORR_QUEUED INT64_C(-2)

/** The library's version, such as "0.4.0". The string is static. */
STEREODECORR_API const char* stereodecorr_version(void);
/** What a status means. The string is static, and never null. */
STEREODECORR_API const char* stereodecorr_status_text(int status);

/** \name The decorrelator alone
 * As in stereodecorr.h. One thread at a time may use it.
 * @{ */

/** A stereodecorr::Decorrelator. */
typedef struct stereodecorr_decorrelator stereodecorr_decorrelator;

/** For 8000 to 384000 Hz and 2 to 64 channels, with the preset "default". Bit i of `lfe_channels`
 * marks channel i as low-frequency effects. On an error, `*made` becomes null. */
STEREODECORR_API int stereodecorr_decorrelator_create(int rate_hz, int channels,
                                                      uint64_t lfe_channels, uint32_t seed,
                                                      stereodecorr_decorrelator** made);
/** Does nothing with null, as free() does. */
STEREODECORR_API void stereodecorr_decorrelator_destroy(stereodecorr_decorrelator* handle);

/** Decorrelates 16-bit frames. */
STEREODECORR_API int stereodecorr_decorrelator_process_s16(stereodecorr_decorrelator* handle,
                                                           int16_t* samples, size_t frames);
/** Decorrelates float frames. */
STEREODECORR_API int stereodecorr_decorrelator_process_f32(stereodecorr_decorrelator* handle,
                                                           float* samples, size_t frames);

/** "gentle", "default", "strong", or "paper-p1" to "paper-p3". It sets the method, the tilt and the
 * noise gain. */
STEREODECORR_API int stereodecorr_decorrelator_set_preset(stereodecorr_decorrelator* handle,
                                                          const char* name);
/** #STEREODECORR_METHOD_SCAL or #STEREODECORR_METHOD_MIRRORED. */
STEREODECORR_API int stereodecorr_decorrelator_set_method(stereodecorr_decorrelator* handle,
                                                          int method);
/** How much the low band is spared, 0 to 1. */
STEREODECORR_API int stereodecorr_decorrelator_set_tilt(stereodecorr_decorrelator* handle,
                                                        float tilt);
/** The amplitude of the masked noise, 0 to 4. */
STEREODECORR_API int stereodecorr_decorrelator_set_noise_gain(stereodecorr_decorrelator* handle,
                                                              float gain);
/** Fades to the unchanged input, still delayed. */
STEREODECORR_API int stereodecorr_decorrelator_set_bypass(stereodecorr_decorrelator* handle,
                                                          int on);
/** Whether it works only where that is needed, as it does at first. */
STEREODECORR_API int stereodecorr_decorrelator_set_adaptive(stereodecorr_decorrelator* handle,
                                                            int on);
/** How much of the settings is needed, 0 to 1. It holds for a second of audio. */
STEREODECORR_API int stereodecorr_decorrelator_request_depth(stereodecorr_decorrelator* handle,
                                                             float depth);
/** Takes later random choices from a new seed. */
STEREODECORR_API int stereodecorr_decorrelator_reseed(stereodecorr_decorrelator* handle,
                                                      uint32_t seed);
/** Forgets all audio and requests, and keeps the settings and the seed. */
STEREODECORR_API int stereodecorr_decorrelator_reset(stereodecorr_decorrelator* handle);

/** How far the output lags behind the input, with the method that is set. */
STEREODECORR_API int stereodecorr_decorrelator_get_delay_frames(
    const stereodecorr_decorrelator* handle, int* frames);
/** How much of the settings the latest frame got, 0 to 1. */
STEREODECORR_API int stereodecorr_decorrelator_get_depth(const stereodecorr_decorrelator* handle,
                                                         float* depth);

/** @} */

/** \name A whole call
 * As in stereodecorr_call.h: a decorrelator and an echo canceller. One thread at a time may play,
 * and one record; any may set and get. No function waits for another.
 * @{ */

/** A stereodecorr::Call. */
typedef struct stereodecorr_call stereodecorr_call;

/** For 8000 to 96000 Hz, 1 to 8 channels on each side, and a tail of 20 to 500 ms. On an error,
 * `*made` becomes null. */
STEREODECORR_API int stereodecorr_call_create(int rate_hz, int loudspeakers, int microphones,
                                              int tail_ms, uint32_t seed, stereodecorr_call** made);
/** The same, where bit i of `lfe_channels` marks loudspeaker i as low-frequency effects. That one
 * is only delayed, and neither gets a copy of another's sound nor gives one. */
STEREODECORR_API int stereodecorr_call_create_surround(int rate_hz, int loudspeakers,
                                                       uint64_t lfe_channels, int microphones,
                                                       int tail_ms, uint32_t seed,
                                                       stereodecorr_call** made);
/** Does nothing with null. */
STEREODECORR_API void stereodecorr_call_destroy(stereodecorr_call* call);

/** Decorrelates 16-bit frames, and notes them for the canceller; it may be up to 10 s ahead.
 * `time_ns` is when the first frame is played, from 0 up, on the clock that recording is told of.
 * With #STEREODECORR_NO_TIME, call as the sound goes to the device.
 *
 * Frames with a time replace what was handed over for that time and after. Those that are played
 * with #STEREODECORR_QUEUED sound straight after the ones before them, or now if none are waiting.
 * If they would end more than 10 s from now, all are refused with #STEREODECORR_ERROR_FULL. */
STEREODECORR_API int stereodecorr_call_play_s16(stereodecorr_call* call, int16_t* samples,
                                                size_t frames, int64_t time_ns);
/** As stereodecorr_call_play_s16(), for floats. */
STEREODECORR_API int stereodecorr_call_play_f32(stereodecorr_call* call, float* samples,
                                                size_t frames, int64_t time_ns);
/** Removes the echo from 16-bit frames. `time_ns` is when the first was recorded, from 0 up. With
 * #STEREODECORR_NO_TIME, call as the sound comes from the device. */
STEREODECORR_API int stereodecorr_call_record_s16(stereodecorr_call* call, int16_t* samples,
                                                  size_t frames, int64_t time_ns);
/** As stereodecorr_call_record_s16(), for floats. */
STEREODECORR_API int stereodecorr_call_record_f32(stereodecorr_call* call, float* samples,
                                                  size_t frames, int64_t time_ns);

/** What was handed over and has not sounded yet never will. The room is kept. Any thread may call
 * this. */
STEREODECORR_API int stereodecorr_call_discard_playback(stereodecorr_call* call);

/** How far the playback's output lags behind its input. */
STEREODECORR_API int stereodecorr_call_get_playback_delay_frames(const stereodecorr_call* call,
                                                                 int* frames);
/** The same for the microphones: 10 ms at most. */
STEREODECORR_API int stereodecorr_call_get_microphone_delay_frames(const stereodecorr_call* call,
                                                                   int* frames);

/** @} */

/** \name A call's settings
 * The canceller's are as in stereodecorr_canceller.h. The switches are off at first.
 * @{ */

/** As stereodecorr_decorrelator_set_preset(). */
STEREODECORR_API int stereodecorr_call_set_preset(stereodecorr_call* call, const char* name);
/** As stereodecorr_decorrelator_set_method(). */
STEREODECORR_API int stereodecorr_call_set_method(stereodecorr_call* call, int method);
/** As stereodecorr_decorrelator_set_tilt(). */
STEREODECORR_API int stereodecorr_call_set_tilt(stereodecorr_call* call, float tilt);
/** As stereodecorr_decorrelator_set_noise_gain(). */
STEREODECORR_API int stereodecorr_call_set_noise_gain(stereodecorr_call* call, float gain);
/** As stereodecorr_decorrelator_set_bypass(). */
STEREODECORR_API int stereodecorr_call_set_decorrelator_bypass(stereodecorr_call* call, int on);

/** How hard the echo that the linear filter leaves is suppressed, 0 to 1. It is 0.5 at first. */
STEREODECORR_API int stereodecorr_call_set_suppression(stereodecorr_call* call, float suppression);
/** Fades to the unchanged microphones, still delayed. Learning goes on. */
STEREODECORR_API int stereodecorr_call_set_canceller_bypass(stereodecorr_call* call, int on);
/** Suppresses whatever could be echo, until it is known whether there is any. */
STEREODECORR_API int stereodecorr_call_set_expect_echo(stereodecorr_call* call, int on);
/** Turns all but voices down. */
STEREODECORR_API int stereodecorr_call_set_noise_suppression(stereodecorr_call* call, int on);
/** Takes out rumble and a DC offset. */
STEREODECORR_API int stereodecorr_call_set_high_pass_filter(stereodecorr_call* call, int on);
/** Brings the near end's speech to the target level. */
STEREODECORR_API int stereodecorr_call_set_gain_control(stereodecorr_call* call, int on);
/** That level, -40 to -10 dBFS. It is -23 at first. */
STEREODECORR_API int stereodecorr_call_set_target_level(stereodecorr_call* call, float dbfs);

/** @} */

/** \name A call's figures
 * They are as of the last recording.
 * @{ */

/** Whether the loudspeakers have played sound in the last second. */
STEREODECORR_API int stereodecorr_call_get_far_end(const stereodecorr_call* call, int* playing);
/** Whether their sound was found in the microphones, and is still there. */
STEREODECORR_API int stereodecorr_call_get_echo_found(const stereodecorr_call* call, int* found);
/** The microphones' level over the output's, in about the last second of far-end sound. */
STEREODECORR_API int stereodecorr_call_get_removed_db(const stereodecorr_call* call, float* db);
/** From a frame played to its echo's strongest arrival. 0 while no echo is found. */
STEREODECORR_API int stereodecorr_call_get_delay_ms(const stereodecorr_call* call, float* ms);
/** How much faster the loudspeakers' clock runs than the microphones'. */
STEREODECORR_API int stereodecorr_call_get_drift_ppm(const stereodecorr_call* call, float* ppm);
/** From 0 to 1: that the near end spoke in the last 10 ms. */
STEREODECORR_API int stereodecorr_call_get_voice_probability(const stereodecorr_call* call,
                                                             float* probability);
/** 1 from the start of speech until 200 ms after its end. */
STEREODECORR_API int stereodecorr_call_get_voice_active(const stereodecorr_call* call, int* active);
/** How much of the playback was handed over too far ahead for its echo to be removed, in all. */
STEREODECORR_API int stereodecorr_call_get_lost_playback_ms(const stereodecorr_call* call,
                                                            float* ms);

/** @} */

#ifdef __cplusplus
}
#endif

/* NOLINTEND(modernize-*) */

#endif /* STEREODECORR_C_H_ */
