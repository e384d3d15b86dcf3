// Test signals, and a plain statement of how buffers store them. None of it uses the element.

#ifndef STEREODECORR_TESTS_CHECK_AUDIO_H_
#define STEREODECORR_TESTS_CHECK_AUDIO_H_

#include <gst/audio/audio.h>
#include <stereodecorr.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace stereodecorr::check {

using Channel = std::vector<double>;
using Audio = std::vector<Channel>;

struct BufferUnref {
  void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
};
using Buffer = std::unique_ptr<GstBuffer, BufferUnref>;

struct Shape {
  GstAudioFormat format = GST_AUDIO_FORMAT_F32;
  bool planar = false;
  int rate_hz = 48000;
  int channels = 2;
  guint64 channel_mask = 0;  ///< 0 for unpositioned channels.

  GstAudioInfo info() const;
  GstCaps* new_caps() const;
  std::size_t sample_bytes() const;
};

/// Every format of GStreamer 1.22, in the order of their numbers.
std::vector<GstAudioFormat> all_formats();

/// White noise that differs between the channels.
Audio noise(std::size_t frames, int channels = 2, double peak = 0.25);
Audio stereo_sine(std::size_t frames, double cycles_per_frame, double peak);
Audio silence(std::size_t frames, int channels = 2);

Audio slice(const Audio& audio, std::size_t first, std::size_t frames);
Audio joined(Audio first, const Audio& second);
Audio reversed(Audio audio);
double peak(const Audio& audio);
double level_db(const Audio& audio);

/// The nearest audio that the format can hold.
Audio quantised(Audio audio, GstAudioFormat format);

/// A buffer without timestamps. A planar one has its meta, and its planes back to back.
Buffer to_buffer(const Audio& audio, const Shape& shape);
Audio from_buffer(const Buffer& buffer, const Shape& shape);
std::vector<guint8> bytes_of(const Buffer& buffer);

/// The same bytes and meta in new memories, which start at offset 0 and at each cut. Each lies
/// `misalignment` bytes past an aligned address.
Buffer rehoused(const Buffer& buffer, const std::vector<std::size_t>& cuts,
                std::size_t misalignment = 0);

/// What the core alone makes of the audio.
Audio through(Decorrelator& core, const Audio& audio);
Audio through_core(const Audio& audio, const Format& format = {}, const Settings& settings = {},
                   std::uint32_t seed = 0);

}  // namespace stereodecorr::check

#endif  // STEREODECORR_TESTS_CHECK_AUDIO_H_
