#include "players.h"

#include <kiss_fft.h>
#include <speex/speex_echo.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <map>
#include <sndfile.hh>
#include <stdexcept>
#include <tuple>
#include <vector>

#include "audio/depth_event.h"
#include "decorrelator/kernels/spectrum.h"
#include "dsp/fft.h"
#include "dsp/random.h"

namespace stereodecorr::benchmarks {
namespace {

float sample(const Stream& stream, int frame) {
  const float voice = speech()[frame % speech().size()];
  switch (stream.signal) {
    case Signal::kSpeech:
      return voice;
    case Signal::kFadingTails:  // Four a second, each down through the denormals to zero.
      return voice * std::exp2(-160.0F * std::fmod(4.0F * static_cast<float>(frame) /
                                                       static_cast<float>(stream.rate_hz),
                                                   1.0F));
    case Signal::kDenormals:
      return voice * 1e-38F;
    case Signal::kLimitedSpeech:
      return std::tanh(8 * voice);
    case Signal::kNoise:
      return 0.25F * Random(frame).symmetric();
    case Signal::kSilence:
      break;
  }
  return 0;
}

// A stream's buffers in turn. Streams of the same kind share their samples.
class Source {
 public:
  explicit Source(const Stream& stream)
      : bytes_(&loop(stream)), buffer_bytes_(bytes_->size() / stream.buffer_count()) {}

  std::size_t buffer_bytes() const { return buffer_bytes_; }

  const char* next() {
    at_ = at_ + buffer_bytes_ == bytes_->size() ? 0 : at_ + buffer_bytes_;
    return bytes_->data() + at_;
  }

 private:
  static const std::vector<char>& loop(const Stream& stream) {
    static std::map<std::tuple<int, int, bool, Signal, float>, std::vector<char>> loops;
    std::vector<char>& bytes =
        loops[{stream.rate_hz, stream.channels, stream.s16, stream.signal, stream.others}];
    const auto append = [&](auto value) {
      const auto* const first = reinterpret_cast<const char*>(&value);
      bytes.insert(bytes.end(), first, first + sizeof value);
    };
    const int missing = bytes.empty() ? stream.rate_hz * stream.channels : 0;
    for (int i = 0; i < missing; ++i) {
      const float value =
          sample(stream, i / stream.channels) * (i % stream.channels == 0 ? 1 : stream.others);
      stream.s16 ? append(static_cast<std::int16_t>(value * 32768)) : append(value);
    }
    return bytes;
  }

  const std::vector<char>* bytes_;
  std::size_t buffer_bytes_;
  std::size_t at_ = 0;
};

class SpeexPlayer : public Player {
 public:
  explicit SpeexPlayer(const Stream& stream)
      : source_(stream),
        out_(source_.buffer_bytes() / sizeof(spx_int16_t)),
        state_(speex_decorrelate_new(stream.rate_hz, stream.channels, stream.buffer_frames()),
               speex_decorrelate_destroy) {}

  void play() override {
    speex_decorrelate(state_.get(), reinterpret_cast<const spx_int16_t*>(source_.next()),
                      out_.data(), 100);
  }

 private:
  Source source_;
  std::vector<spx_int16_t> out_;
  std::unique_ptr<SpeexDecorrState, void (*)(SpeexDecorrState*)> state_;
};

class CorePlayer : public Player {
 public:
  CorePlayer(const Stream& stream, const Settings& settings)
      : source_({.rate_hz = stream.rate_hz,
                 .channels = 1,
                 .buffer_ms = stream.buffer_ms,
                 .signal = stream.signal}),
        frames_(stream.buffer_frames()),
        samples_(frames_ * stream.channels),
        core_({.rate_hz = stream.rate_hz, .channels = stream.channels}, settings) {
    for (std::size_t at = 0; at < samples_.size(); at += frames_) {
      planes_.push_back(&samples_[at]);
    }
  }

  void play() override {
    const char* const mono = source_.next();
    for (float* plane : planes_) {
      std::memcpy(plane, mono, source_.buffer_bytes());
    }
    core_.process(planes_, frames_);
  }

 private:
  Source source_;
  std::size_t frames_;
  std::vector<float> samples_;
  std::vector<float*> planes_;
  Decorrelator core_;
};

class ElementPlayer : public Player {
 public:
  ElementPlayer(const Stream& stream, const std::string& launch_line)
      : source_(stream),
        request_(stream.request),
        duration_(stream.buffer_ms * GST_MSECOND),
        harness_(bare_harness(launch_line)),
        buffer_(gst_buffer_new_allocate(nullptr, source_.buffer_bytes(), nullptr)) {
    const bool little = G_BYTE_ORDER == G_LITTLE_ENDIAN;
    const std::string caps = std::string("audio/x-raw,layout=interleaved,format=") +
                             (stream.s16 ? "S16" : "F32") + (little ? "LE" : "BE") +
                             ",rate=" + std::to_string(stream.rate_hz) +
                             ",channels=" + std::to_string(stream.channels);
    gst_harness_set_src_caps_str(harness_, caps.c_str());
  }

  ~ElementPlayer() override {
    gst_clear_buffer(&buffer_);
    gst_harness_teardown(harness_);
  }

  void play() override {
    if (request_ && time_ % (100 * GST_MSECOND) == 0) {
      sender_.send(harness_->sinkpad, {1, request_});
    }
    gst_buffer_fill(buffer_, 0, source_.next(), source_.buffer_bytes());
    GST_BUFFER_PTS(buffer_) = time_ += duration_;
    GST_BUFFER_DURATION(buffer_) = duration_;
    gst_harness_push(harness_, buffer_);
    buffer_ = gst_harness_try_pull(harness_);
    if (buffer_ == nullptr) {
      throw std::runtime_error("the element returned no buffer");
    }
  }

 private:
  Source source_;
  std::optional<Request> request_;
  gst::DepthSender sender_;
  GstClockTime duration_;
  GstClockTime time_ = 0;
  GstHarness* harness_;
  GstBuffer* buffer_;
};

// Both transform zeros, which cost the same as any other values and never grow.
class OwnTransformPlayer : public Player {
 public:
  void play() override {
    fft_.forward(values_);
    fft_.inverse(values_);
  }

 private:
  Fft fft_{kTransformSize};
  ComplexSamples values_{kTransformSize};
};

class KissTransformPlayer : public Player {
 public:
  void play() override {
    kiss_fft(forward_.get(), time_.data(), spectrum_.data());
    kiss_fft(inverse_.get(), spectrum_.data(), time_.data());
  }

 private:
  using Plan = std::unique_ptr<kiss_fft_state, void (*)(void*)>;
  Plan forward_{kiss_fft_alloc(kTransformSize, 0, nullptr, nullptr), free};
  Plan inverse_{kiss_fft_alloc(kTransformSize, 1, nullptr, nullptr), free};
  std::array<kiss_fft_cpx, kTransformSize> time_{};
  std::array<kiss_fft_cpx, kTransformSize> spectrum_{};
};

}  // namespace

const std::vector<float>& speech() {
  static const std::vector<float> samples = [] {
    constexpr const char* kPath = "/usr/share/sounds/alsa/Front_Center.wav";
    SndfileHandle file(kPath);
    if (file.frames() == 0) {
      throw std::runtime_error(std::string("cannot read ") + kPath + "; install alsa-utils");
    }
    std::vector<float> all(file.frames());
    file.read(all.data(), file.frames());
    return all;
  }();
  return samples;
}

// gst_harness_new_parse() would add a bin, whose ghost pads take longer than a short buffer.
GstHarness* bare_harness(const std::string& launch_line) {
  g_autoptr(GstElement) element = gst_parse_launch(launch_line.c_str(), nullptr);
  return gst_harness_new_with_element(element, "sink", "src");
}

std::unique_ptr<Player> speex_player(Stream stream) {
  stream.s16 = true;
  return std::make_unique<SpeexPlayer>(stream);
}

std::unique_ptr<Player> core_player(const Stream& stream, const Settings& settings) {
  return std::make_unique<CorePlayer>(stream, settings);
}

std::unique_ptr<Player> element_player(const Stream& stream, const std::string& launch_line) {
  return std::make_unique<ElementPlayer>(stream, launch_line);
}

std::unique_ptr<Player> own_transform_player() { return std::make_unique<OwnTransformPlayer>(); }
std::unique_ptr<Player> kiss_transform_player() { return std::make_unique<KissTransformPlayer>(); }

}  // namespace stereodecorr::benchmarks
