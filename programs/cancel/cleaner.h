// Runs the canceller over two recordings. It rehearses each stretch before it cleans it, so that
// the room is known from the first frame.

#ifndef STEREODECORR_CANCEL_CLEANER_H_
#define STEREODECORR_CANCEL_CLEANER_H_

#include <stereodecorr_canceller.h>

#include <cstdint>
#include <cstdio>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "call/timeline/timeline.h"
#include "offsets.h"
#include "report.h"
#include "switches.h"
#include "track.h"

namespace stereodecorr::programs::cancel {

/// Times count the microphone's frames.
class Cleaner final : call::Timeline::Playback {
 public:
  /// The tracks have one rate. All three must outlive it.
  Cleaner(const Track& far, const Track& microphone, const cli::Switches& switches);

  /// The next frames of the output, and what was done to them.
  using Take = std::function<void(const Audio& cleaned, const Levels& levels)>;

  /// With voice detection, it prints a line to `text` for each span of speech.
  Report run(std::span<const Stretch> stretches, const Take& take, std::FILE* text,
             Progress&& progress);

  /// Rehearses a stretch and cleans as far as `end`, only to return the decibels that go at the
  /// better times.
  double try_out(const Stretch& stretch, std::int64_t end);

 private:
  std::int64_t frames(double seconds) const;
  double seconds(std::int64_t frames) const;
  Canceller::Stats stats() const;
  double offset_seconds() const;
  bool has_followed(const Stretch& stretch) const;
  void rehearse(const Stretch& stretch, std::int64_t end);
  Levels try_step();
  void go_to(std::int64_t time);
  Piece read(std::int64_t first, std::size_t wanted) override;
  Audio process(std::int64_t count);
  Levels measure(std::int64_t first, const Audio& cleaned) const;
  void print_speech(bool speaks, std::FILE* text, Progress& progress);

  // One canceller takes only so many microphones.
  struct Group {
    Canceller::Format format;
    Canceller canceller;
    int first_channel;
    std::unique_ptr<call::Timeline> timeline{};  // For the present stretch.
  };

  const Track& far_;
  const Track& microphone_;
  const cli::Switches& switches_;
  std::vector<Group> groups_;
  // Gain control hides how much echo goes. So one more group then cleans, without it, a copy of the
  // first channel, which comes after the others.
  bool has_meter_channel_;
  int step_frames_;
  Audio played_;  // What was read last.
  std::vector<const float*> played_planes_;

  std::int64_t first_ = 0;   // What comes before it belongs to another stretch.
  std::int64_t origin_ = 0;  // The time at which the cancellers' streams began...
  std::int64_t lead_ = 0;    // ...and by how much that was ahead of the far end's.
  std::int64_t now_ = 0;
  std::int64_t written_ = 0;
  std::optional<std::int64_t> speech_start_;
};

}  // namespace stereodecorr::programs::cancel

#endif  // STEREODECORR_CANCEL_CLEANER_H_
