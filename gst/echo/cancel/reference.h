// Plays a probe's audio to the core, in step with the microphone.

#ifndef STEREODECORR_GST_ECHO_CANCEL_REFERENCE_H_
#define STEREODECORR_GST_ECHO_CANCEL_REFERENCE_H_

#include <stereodecorr_canceller.h>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "echo/cancel/alignment.h"
#include "echo/cancel/dump.h"
#include "echo/cancel/resampler.h"
#include "echo/link/directory.h"
#include "echo/link/far_end.h"
#include "echo/link/file_pacing.h"
#include "echo/link/frame_ring.h"

namespace stereodecorr::gst {

enum class ProbeState { kMissing, kIdle, kPlaying, kMistimed };

/// For each microphone buffer call update(), then align(), then play() before each piece. Those
/// wait only if the listener's pace is that of a file. They allocate only for another probe, or
/// another format at the probe.
class Reference {
 public:
  /// `flushing` ends any wait.
  Reference(const Log& log, Dump& dump, Subscription& subscription,
            const std::atomic<bool>& flushing);

  /// Looks at the probe anew.
  void update();

  /// How many channels the probe has, or 0 if that is not known.
  int channels() const { return status_.channels; }
  std::uint64_t lfe_channels() const { return status_.lfe_channels; }
  ProbeState state() const;
  /// Whether a wait for a file was in vain, and the reference has not caught up since.
  bool gave_up() const { return pacing_.gave_up(); }

  /// Serves this core from now on. It must be new, and outlive its use here.
  void serve(Canceller& core, const Canceller::Format& format);

  /// How many frames the microphone lost while its own pipeline was paused.
  std::int64_t take_paused_frames(const Moment& microphone);
  void align(const Moment& microphone);

  /// Tells the core of a step in the microphone, and goes to what it needs from there on.
  void skip(std::int64_t frames);

  /// The microphone was flushed by this event, so a probe beside it is about to be.
  void expect_flush(guint32 seqnum);

  /// Gives the core what it wants for the frames that it will hear next, as far as that has come.
  void play(std::size_t frames);

 private:
  bool reads_file() const { return listener_.pace == Listener::Pace::kFile; }
  std::size_t read(std::size_t frames);
  std::size_t give(std::size_t frames);
  std::int64_t frame_at_microphone() const;

  const Log& log_;
  Dump& dump_;
  Subscription& subscription_;
  Listener& listener_;
  CancellerPacing pacing_;
  unsigned match_version_ = 0;
  std::shared_ptr<FarEnd> far_end_;
  FarEnd::Status status_;

  Canceller* core_ = nullptr;
  Canceller::Format format_;
  std::int64_t position_ = 0;  // In the core, of the next frame that it gets.
  bool catching_up_ = false;   // After a step.
  Planes planes_{Canceller::kMaxChannels, Resampler::kMaxInputFrames};

  // Where the core is in one stream of the probe's.
  struct Place {
    Place(const FarEnd::Status& status, const Canceller::Format& format)
        : resampler(format.loudspeakers, status.rate_hz, format.rate_hz) {}

    Resampler resampler;
    Alignment alignment;
    std::int64_t cursor = 0;  // The next frame to read.
  };
  std::unique_ptr<Place> place_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_CANCEL_REFERENCE_H_
