// Runs a stream's buffers through the core, in place.

#ifndef STEREODECORR_GST_DECORRELATOR_BUFFER_PROCESSOR_H_
#define STEREODECORR_GST_DECORRELATOR_BUFFER_PROCESSOR_H_

#include <gst/audio/audio.h>
#include <stereodecorr.h>

#include <cstdint>
#include <optional>

#include "audio/block_converter.h"
#include "audio/mapped_audio.h"
#include "decorrelator/channel_order.h"

namespace stereodecorr::gst {

/// The order in which a sink will play a buffer's frames.
enum class Direction { kForward, kBackward };

/// Only the constructor and continue_as() allocate or throw.
class BufferProcessor {
 public:
  explicit BufferProcessor(const GstAudioInfo& info);

  /// Carries the stream on, seamlessly, in another sample format or layout. Returns false if the
  /// rate, the number of channels or the LFE channels differ: that takes a new processor.
  bool continue_as(const GstAudioInfo& info);

  /// Cheap enough for every buffer when nothing has changed.
  void configure(const Settings& settings, std::uint32_t seed, bool adaptive) {
    core_.set_adaptive(adaptive);
    if (settings != settings_) {
      settings_ = settings;
      core_.configure(settings);
    }
    if (seed != seed_) {
      seed_ = seed;
      core_.reseed(seed);
    }
  }

  void request_depth(float depth) { core_.request_depth(depth); }
  /// Its channels are in the order of the caps.
  void request(Request request);
  float depth() const { return core_.depth(); }
  Reason reason() const { return core_.reason(); }

  /// The buffer must be writable. Its bytes count whatever the GAP flag says, since stock effects
  /// leave that on their tails, and it loses the flag if it has sound. The bytes of a last, partial
  /// frame stay as they are.
  BufferStatus process(GstBuffer* buffer, Direction direction);

  /// Lets time pass without a buffer, so that the tail of earlier audio is not played late.
  /// GST_CLOCK_TIME_NONE stands for a long time.
  void skip(GstClockTime duration);

  /// Whether the stream has had a frame.
  bool started() const { return started_; }

  void reset() {
    core_.reset();
    request_.reset();
    started_ = false;
  }

 private:
  ChannelOrder order_;
  Settings settings_;
  std::uint32_t seed_ = 0;
  Decorrelator core_;
  BlockConverter converter_;
  std::optional<Request> request_;  // Since the last buffer.
  bool started_ = false;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_DECORRELATOR_BUFFER_PROCESSOR_H_
