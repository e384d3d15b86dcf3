// Runs the microphone's frames through the core, and hides the core's delay.

#ifndef STEREODECORR_GST_ECHO_CANCEL_CANCELLATION_H_
#define STEREODECORR_GST_ECHO_CANCEL_CANCELLATION_H_

#include <gst/audio/audio.h>
#include <stereodecorr_canceller.h>

#include <cstddef>

#include "audio/block_converter.h"
#include "audio/mapped_audio.h"
#include "echo/cancel/originals.h"
#include "echo/cancel/reference.h"
#include "echo/cancel/voice_report.h"
#include "echo/link/frame_ring.h"

namespace stereodecorr::gst {

/// One core, and so one room. The core's output for frames that never were is dropped, so the n-th
/// frame out is the n-th frame in. Only the constructor and set_format() allocate or throw.
class Cancellation {
 public:
  enum class Ending {
    kPlain,
    kFadeToInput,  ///< For a new core to follow, which starts with the input unchanged.
  };

  Cancellation(const GstAudioInfo& info, const Canceller::Format& format, Reference& reference,
               Dump& dump, VoiceReport& voice_report);

  const Canceller::Format& format() const { return format_; }
  const BlockConverter& converter() const { return converter_; }
  Canceller& core() { return core_; }

  /// Goes on in another sample format or layout. No frames may be held.
  void set_format(const GstAudioInfo& info);

  /// Frames that went in and have not come out: the core's delay, once as many have gone in.
  std::size_t held_frames() const { return delay_frames_ - frames_to_drop_; }
  std::size_t frames_out_for(std::size_t frames_in) const;

  /// The first frames_out_for(audio.frames()) become the output. Returns whether that has sound.
  bool process(const MappedAudio& audio);

  /// Gets the held frames out, likewise.
  bool drain(const MappedAudio& out, Ending ending);

  /// Forgets the held frames.
  void discard();

 private:
  struct Output {
    const MappedAudio& audio;
    Ending ending = Ending::kPlain;
    std::size_t done = 0;
    bool has_sound = false;
  };

  void emit(std::size_t first, std::size_t frames, Output& output);

  Canceller::Format format_;
  Canceller core_;
  Reference& reference_;
  Dump& dump_;
  VoiceReport& voice_report_;
  std::size_t delay_frames_;
  std::size_t piece_frames_;
  std::size_t frames_to_drop_;
  BlockConverter converter_;
  Originals originals_;
  Planes work_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_CANCEL_CANCELLATION_H_
