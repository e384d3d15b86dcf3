#include "call.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <stdexcept>
#include <utility>

namespace stereodecorr::check {
namespace {

constexpr int kBuffersPerSecond = 100;

std::size_t to_frames(double seconds) { return std::lround(seconds * kCallRateHz); }

std::vector<gpointer> planes_of(Audio& audio) {
  std::vector<gpointer> planes;
  for (Channel& channel : audio) {
    planes.push_back(channel.data());
  }
  return planes;
}

}  // namespace

Audio echo_of(const Audio& played, std::size_t delay_frames) {
  std::mt19937 random(2);
  std::uniform_real_distribution<float> hiss(-2e-4F, 2e-4F);
  Channel heard(played[0].size());
  for (std::size_t i = 0; i < heard.size(); ++i) {
    float sample = hiss(random);
    for (std::size_t c = 0; c < played.size() && i >= delay_frames + 3 * c; ++c) {
      sample += static_cast<float>(played[c][i - delay_frames - 3 * c] * (c == 0 ? 0.5 : 0.25));
    }
    heard[i] = sample;
  }
  return {heard};
}

Audio resampled(Audio audio, int from_hz, int to_hz) {
  if (from_hz == to_hz) {
    return audio;
  }
  const auto channels = static_cast<int>(audio.size());
  const std::size_t frames = gst_util_uint64_scale_int(audio[0].size(), to_hz, from_hz);
  audio = joined(std::move(audio), silence(1000, channels));
  GstAudioResampler* resampler = gst_audio_resampler_new(
      GST_AUDIO_RESAMPLER_METHOD_KAISER,
      static_cast<GstAudioResamplerFlags>(GST_AUDIO_RESAMPLER_FLAG_NON_INTERLEAVED_IN |
                                          GST_AUDIO_RESAMPLER_FLAG_NON_INTERLEAVED_OUT),
      GST_AUDIO_FORMAT_F64, channels, from_hz, to_hz, nullptr);
  Audio result = silence(frames, channels);
  gst_audio_resampler_resample(resampler, planes_of(audio).data(), audio[0].size(),
                               planes_of(result).data(), frames);
  gst_audio_resampler_free(resampler);
  return result;
}

Stats::Stats(GstElement* canceller) {
  g_autoptr(GstStructure) stats = nullptr;
  g_object_get(canceller, "stats", &stats, nullptr);
  probe = gst_structure_get_string(stats, "probe");
  probe_state = gst_structure_get_string(stats, "probe-state");
  if (!gst_structure_get(stats, "far-end", G_TYPE_BOOLEAN, &far_end, "echo-found", G_TYPE_BOOLEAN,
                         &echo_found, "removed-db", G_TYPE_DOUBLE, &removed_db, "delay-ms",
                         G_TYPE_DOUBLE, &delay_ms, "drift-ppm", G_TYPE_DOUBLE, &drift_ppm,
                         nullptr)) {
    throw std::runtime_error("stats lacks a field");
  }
}

Track::Track(const char* factory, const Shape& shape, Audio source)
    : rig(factory), audio(std::move(source)) {
  rig.set_shape(shape);
}

Buffer Track::next(std::size_t frames) {
  if (position + frames > audio[0].size()) {
    throw std::out_of_range("the scene is too short");
  }
  const auto time_of = [&](std::size_t frame) {
    return gst_util_uint64_scale_int(frame, GST_SECOND, rig.shape().rate_hz) + offset_ns;
  };
  Buffer buffer = to_buffer(slice(audio, position, frames), rig.shape());
  buffer->pts = time_of(position);
  buffer->offset = position;
  position += frames;
  buffer->duration = time_of(position) - buffer->pts;
  alter(buffer.get());
  return buffer;
}

Audio Track::push(Buffer buffer) const {
  if (const GstFlowReturn flow = gst_harness_push(rig.harness(), buffer.release())) {
    throw std::runtime_error(gst_flow_get_name(flow));
  }
  return rig.take_audio();
}

Audio Track::end() const {
  rig.send(gst_event_new_eos());
  return rig.take_audio();
}

// The top of the band is left out, so that the noise survives a resampler.
Call::Call(const Scene& scene)
    : delay_frames(to_frames(scene.delay_ms / 1000)),
      played(resampled(noise(to_frames(scene.seconds) * 3 / 4, scene.loudspeakers.channels),
                       kCallRateHz * 3 / 4, kCallRateHz)),
      near("stereoechocancel", scene.microphone,
           Audio(scene.microphone.channels, echo_of(played, delay_frames)[0])) {
  near.rig.set("suppression", "0");
  near.rig.set("tail", std::to_string(kCallTailMs));
  add_probe(scene.loudspeakers);
}

void Call::add_probe(const Shape& shape) {
  far.emplace("stereoechoprobe", shape, resampled(played, kCallRateHz, shape.rate_hz));
  far->position = near.position * shape.rate_hz / kCallRateHz;
}

void Call::mute(double seconds) {
  muted_until = near.position + to_frames(seconds);
  for (Channel& channel : played) {
    std::ranges::fill(std::span(channel).subspan(near.position, to_frames(seconds)), 0);
  }
  near.audio = echo_of(played, delay_frames);
}

double Call::run(double seconds) {
  const auto feed_probe = [&](std::size_t frame) {
    if (far) {
      Buffer buffer = far->next(far->rig.shape().rate_hz / kBuffersPerSecond);
      if (frame >= muted_until) {
        far->push(std::move(buffer));
      }
    }
  };
  const std::size_t first = near.position;
  Audio left;
  while (near.position < first + to_frames(seconds)) {
    const std::size_t frame = near.position;
    if (!microphone_first) {
      feed_probe(frame);
    }
    left = joined(std::move(left), near.push(near.next(kCallRateHz / kBuffersPerSecond)));
    if (microphone_first) {
      feed_probe(frame);
    }
  }
  output = joined(std::move(output), left);
  return level_db(slice(near.audio, first, near.position - first)) - level_db(left);
}

void Call::learn() {
  run(2.5);
  if (const double removed_db = run(0.2); removed_db < kCancelledDb) {
    throw std::runtime_error("only " + std::to_string(removed_db) + " dB of echo are removed");
  }
}

}  // namespace stereodecorr::check
