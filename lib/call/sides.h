// The two sides of a call, and the structs that pass between their threads.

#ifndef STEREODECORR_CALL_SIDES_H_
#define STEREODECORR_CALL_SIDES_H_

#include "call/access.h"
#include "call/playback_queue.h"
#include "call/shared.h"
#include "call/timeline/stream_clock.h"
#include "call/timeline/timeline.h"

namespace stereodecorr::call {

class Sides {
 public:
  /// As of the last record().
  struct Report {
    echo::Figures figures;
    Listening listening;
    std::int64_t lost_frames = 0;
  };

  Sides(const Canceller::Format& format, std::uint32_t seed, std::uint64_t lfe_channels);

  /// For the playback thread. Returns false if there is no room.
  bool play(Frames& frames, std::size_t count, std::optional<std::int64_t> time_ns);
  /// For the capture thread.
  void record(Frames& frames, std::size_t count, std::optional<std::int64_t> time_ns);

  // For any thread.

  void discard_playback() { queue_.discard(report().listening); }
  Shared<Settings>& settings() { return settings_; }
  Report report() const { return report_.load(); }
  const Canceller::Format& format() const { return format_; }
  int playback_delay_frames() const;
  int microphone_delay_frames() const { return microphone_delay_frames_; }

 private:
  Request request_for(std::int64_t ahead_frames, const Report& report) const;

  const Canceller::Format format_;
  Canceller canceller_;  // First, since it checks the format.
  const int microphone_delay_frames_;
  Decorrelator decorrelator_;
  PlaybackQueue queue_;
  StreamClock microphone_clock_;
  Timeline timeline_;
  Shared<Settings> settings_;
  Shared<Report> report_;
};

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_SIDES_H_
