#include "audio.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <random>

namespace stereodecorr::check {
namespace {

double full_scale(const GstAudioFormatInfo& format) { return std::ldexp(1.0, format.depth - 1); }

int byte_shift(const GstAudioFormatInfo& format, int byte) {
  return format.endianness == G_BIG_ENDIAN ? format.width - 8 * (byte + 1) : 8 * byte;
}

std::uint64_t to_bits(double sample, const GstAudioFormatInfo& format) {
  if (GST_AUDIO_FORMAT_INFO_IS_FLOAT(&format)) {
    return format.width == 64 ? std::bit_cast<std::uint64_t>(sample)
                              : std::bit_cast<std::uint32_t>(static_cast<float>(sample));
  }
  const double scale = full_scale(format);
  const double steps = std::clamp(std::nearbyint(sample * scale), -scale, scale - 1);
  return static_cast<std::int64_t>(GST_AUDIO_FORMAT_INFO_IS_SIGNED(&format) ? steps
                                                                            : steps + scale);
}

double from_bits(std::uint64_t bits, const GstAudioFormatInfo& format) {
  if (GST_AUDIO_FORMAT_INFO_IS_FLOAT(&format)) {
    return format.width == 64 ? std::bit_cast<double>(bits)
                              : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
  }
  const double turns =
      static_cast<double>(bits % (std::uint64_t{1} << format.depth)) / full_scale(format);
  if (!GST_AUDIO_FORMAT_INFO_IS_SIGNED(&format)) {
    return turns - 1;
  }
  return turns < 1 ? turns : turns - 2;
}

// Where a sample starts. Only planar audio needs the meta.
std::size_t offset_of(const Shape& shape, const GstAudioMeta* meta, std::size_t channel,
                      std::size_t frame) {
  return shape.planar && meta != nullptr
             ? meta->offsets[channel] + frame * shape.sample_bytes()
             : (frame * shape.channels + channel) * shape.sample_bytes();
}

}  // namespace

GstAudioInfo Shape::info() const {
  g_autoptr(GstCaps) caps = new_caps();
  GstAudioInfo info;
  gst_audio_info_from_caps(&info, caps);
  return info;
}

GstCaps* Shape::new_caps() const {
  return gst_caps_new_simple(
      "audio/x-raw", "format", G_TYPE_STRING, gst_audio_format_to_string(format), "layout",
      G_TYPE_STRING, planar ? "non-interleaved" : "interleaved", "rate", G_TYPE_INT, rate_hz,
      "channels", G_TYPE_INT, channels, "channel-mask", GST_TYPE_BITMASK, channel_mask, nullptr);
}

std::size_t Shape::sample_bytes() const { return gst_audio_format_get_info(format)->width / 8; }

std::vector<GstAudioFormat> all_formats() {
  std::vector<GstAudioFormat> formats;
  for (int format = GST_AUDIO_FORMAT_S8; format <= GST_AUDIO_FORMAT_F64BE; ++format) {
    formats.push_back(static_cast<GstAudioFormat>(format));
  }
  return formats;
}

Audio noise(std::size_t frames, int channels, double peak) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> uniform(-1, 1);
  Audio audio = silence(frames, channels);
  for (Channel& channel : audio) {
    std::ranges::generate(channel, [&] { return static_cast<float>(peak * uniform(random)); });
  }
  return audio;
}

Audio stereo_sine(std::size_t frames, double cycles_per_frame, double peak) {
  Channel channel(frames);
  for (std::size_t i = 0; i < frames; ++i) {
    const double cycles = cycles_per_frame * static_cast<double>(i);
    channel[i] = static_cast<float>(peak * std::sin(2 * std::numbers::pi * cycles));
  }
  return {channel, channel};
}

Audio silence(std::size_t frames, int channels) {
  Audio audio(channels, Channel(frames));
  return audio;
}

Audio slice(const Audio& audio, std::size_t first, std::size_t frames) {
  Audio part;
  for (const Channel& channel : audio) {
    const auto samples = std::span(channel).subspan(first, frames);
    part.emplace_back(samples.begin(), samples.end());
  }
  return part;
}

Audio joined(Audio first, const Audio& second) {
  first.resize(second.size());
  for (std::size_t c = 0; c < second.size(); ++c) {
    first[c].insert(first[c].end(), second[c].begin(), second[c].end());
  }
  return first;
}

Audio reversed(Audio audio) {
  for (Channel& channel : audio) {
    std::reverse(channel.begin(), channel.end());
  }
  return audio;
}

double peak(const Audio& audio) {
  double largest = 0;
  for (const Channel& channel : audio) {
    for (const double sample : channel) {
      largest = std::isnan(sample) ? HUGE_VAL : std::max(largest, std::abs(sample));
    }
  }
  return largest;
}

double level_db(const Audio& audio) {
  double energy = 0;
  for (const Channel& channel : audio) {
    for (const double sample : channel) {
      energy += sample * sample;
    }
  }
  return 10 * std::log10(energy / static_cast<double>(audio.size() * audio[0].size()));
}

Audio quantised(Audio audio, GstAudioFormat format) {
  const GstAudioFormatInfo& info = *gst_audio_format_get_info(format);
  for (Channel& channel : audio) {
    for (double& sample : channel) {
      sample = from_bits(to_bits(sample, info), info);
    }
  }
  return audio;
}

Buffer to_buffer(const Audio& audio, const Shape& shape) {
  const GstAudioInfo info = shape.info();
  const std::size_t frames = audio[0].size();
  std::vector<guint8> bytes(frames * info.bpf);
  Buffer buffer(gst_buffer_new_allocate(nullptr, bytes.size(), nullptr));
  const GstAudioMeta* meta =
      shape.planar ? gst_buffer_add_audio_meta(buffer.get(), &info, frames, nullptr) : nullptr;
  for (std::size_t c = 0; c < audio.size(); ++c) {
    for (std::size_t frame = 0; frame < frames; ++frame) {
      const std::uint64_t bits = to_bits(audio[c][frame], *info.finfo);
      const std::size_t offset = offset_of(shape, meta, c, frame);
      for (int byte = 0; byte < info.finfo->width / 8; ++byte) {
        bytes[offset + byte] = static_cast<guint8>(bits >> byte_shift(*info.finfo, byte));
      }
    }
  }
  if (frames > 0) {
    gst_buffer_fill(buffer.get(), 0, bytes.data(), bytes.size());
  }
  return buffer;
}

Audio from_buffer(const Buffer& buffer, const Shape& shape) {
  const GstAudioInfo info = shape.info();
  const std::vector<guint8> bytes = bytes_of(buffer);
  const GstAudioMeta* meta = gst_buffer_get_audio_meta(buffer.get());
  Audio audio = silence(meta != nullptr ? meta->samples : bytes.size() / info.bpf, shape.channels);
  for (std::size_t c = 0; c < audio.size(); ++c) {
    for (std::size_t frame = 0; frame < audio[c].size(); ++frame) {
      const std::size_t offset = offset_of(shape, meta, c, frame);
      std::uint64_t bits = 0;
      for (int byte = 0; byte < info.finfo->width / 8; ++byte) {
        bits |= std::uint64_t{bytes[offset + byte]} << byte_shift(*info.finfo, byte);
      }
      audio[c][frame] = from_bits(bits, *info.finfo);
    }
  }
  return audio;
}

std::vector<guint8> bytes_of(const Buffer& buffer) {
  std::vector<guint8> bytes(gst_buffer_get_size(buffer.get()));
  if (!bytes.empty()) {
    gst_buffer_extract(buffer.get(), 0, bytes.data(), bytes.size());
  }
  return bytes;
}

Buffer rehoused(const Buffer& buffer, const std::vector<std::size_t>& cuts,
                std::size_t misalignment) {
  const std::vector<guint8> bytes = bytes_of(buffer);
  Buffer result(gst_buffer_new());
  std::size_t start = 0;
  for (std::size_t i = 0; i <= cuts.size(); ++i) {
    const std::size_t end = i < cuts.size() ? cuts[i] : bytes.size();
    // The memory ends where the allocation does, so that a sanitizer sees any overrun.
    const std::size_t size = misalignment + end - start;
    if (end > start) {
      auto* data = static_cast<guint8*>(g_malloc(size));
      std::copy(bytes.data() + start, bytes.data() + end, data + misalignment);
      gst_buffer_append_memory(result.get(),
                               gst_memory_new_wrapped(GstMemoryFlags{}, data, size, misalignment,
                                                      end - start, data, g_free));
    }
    start = end;
  }
  gst_buffer_copy_into(result.get(), buffer.get(), GST_BUFFER_COPY_METADATA, 0, -1);
  return result;
}

Audio through(Decorrelator& core, const Audio& audio) {
  std::vector<std::vector<float>> samples;
  std::vector<float*> planes;
  for (const Channel& channel : audio) {
    planes.push_back(samples.emplace_back(channel.begin(), channel.end()).data());
  }
  core.process(planes, audio[0].size());
  Audio result;
  for (const std::vector<float>& channel : samples) {
    result.emplace_back(channel.begin(), channel.end());
  }
  return result;
}

Audio through_core(const Audio& audio, const Format& format, const Settings& settings,
                   std::uint32_t seed) {
  Decorrelator core(format, settings, seed);
  return through(core, audio);
}

}  // namespace stereodecorr::check
