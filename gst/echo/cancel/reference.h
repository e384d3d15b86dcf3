// A probe's audio, as the playback of the core's timeline.

#ifndef STEREODECORR_GST_ECHO_CANCEL_REFERENCE_H_
#define STEREODECORR_GST_ECHO_CANCEL_REFERENCE_H_

#include <stereodecorr_canceller.h>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "call/timeline/timeline.h"
#include "echo/cancel/dump.h"
#include "echo/cancel/resampler.h"
#include "echo/link/directory.h"
#include "echo/link/far_end.h"
#include "echo/link/file_pacing.h"
#include "echo/link/frame_ring.h"
#include "echo/log.h"

namespace stereodecorr::gst {

enum class ProbeState { kMissing, kIdle, kPlaying, kMistimed };

/// Where a microphone's buffer lies in time.
struct Moment {
  const call::StreamClock& stream;  ///< Has taken its running time.
  std::size_t frames = 0;
  GstClockTime base_time = 0;
  GstClock* clock = nullptr;
};

/// For each microphone buffer call update(), then align(), then play() before each piece. Those
/// wait only if the listener's pace is that of a file. They allocate only for another probe, or
/// another format at the probe.
class Reference final : call::Timeline::Playback {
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

  /// Tells the core of a step in the microphone.
  void skip(std::int64_t frames);

  /// The microphone was flushed by this event, so a probe beside it is about to be.
  void expect_flush(guint32 seqnum);

  /// Gives the core what it wants for the frames that it will hear next, as far as that has come.
  void play(std::size_t frames);

 private:
  Piece read(std::int64_t first, std::size_t wanted) override;
  bool expected() const override { return place_ && status_.timing.playing && !status_.ended; }
  bool costly() const override { return place_ && place_->resampler.ratio() != 1 && !reads_file(); }

  bool reads_file() const { return listener_.pace == Listener::Pace::kFile; }
  std::size_t read_probe(std::int64_t first, std::size_t frames);
  void follow_timing(const Moment& microphone);
  call::Evidence evidence(const Moment& microphone) const;
  void log_move(std::int64_t frames, const char* reason) const;
  std::int64_t from_probe(std::int64_t frame) const;
  double milliseconds(std::int64_t frames) const;

  const Log& log_;
  Dump& dump_;
  Subscription& subscription_;
  Listener& listener_;
  CancellerPacing pacing_;
  unsigned match_version_ = 0;
  std::shared_ptr<FarEnd> far_end_;
  FarEnd::Status status_;

  Canceller::Format format_;
  std::unique_ptr<call::Timeline> timeline_;
  Planes planes_{Canceller::kMaxChannels, Resampler::kMaxInputFrames};

  // What goes with one stream of the probe's.
  struct Place {
    Place(const FarEnd::Status& status, const Canceller::Format& format, const Moment& microphone)
        : resampler(format.loudspeakers, status.rate_hz, format.rate_hz),
          timing(status.timing),
          microphone_base_time(microphone.base_time) {}

    Resampler resampler;
    FarEnd::Timing timing;
    GstClockTime microphone_base_time;
  };
  std::unique_ptr<Place> place_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_CANCEL_REFERENCE_H_
