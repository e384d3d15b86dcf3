// What the loudspeakers have played lately, readable at any fraction of a frame. It is written by
// the caller's positions, and read by the count of the microphones' frames.

#ifndef STEREODECORR_CANCELLER_PLAYBACK_H_
#define STEREODECORR_CANCELLER_PLAYBACK_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "canceller/blocks.h"

namespace stereodecorr::echo {

class Playback {
 public:
  /// Keeps the latest `capacity` frames.
  Playback(const Blocks& blocks, int loudspeakers, int capacity);

  void reset();

  int loudspeakers() const { return static_cast<int>(rings_.size()); }

  /// The position that meets the microphones' frame 0. It moves with each step that they make.
  std::int64_t origin() const { return origin_; }
  void move_origin(std::int64_t frames) {
    origin_ =
        std::clamp(origin_ + std::clamp(frames, -kFarthest, kFarthest), -kFarthest, kFarthest);
  }

  /// The end of what was played, in the microphones' count.
  std::int64_t played() const { return end_ - origin_; }

  /// Makes this position the end. That adds silence, or takes frames back.
  void seek(std::int64_t position);

  /// Appends `frames` of each plane, from `first` on.
  void append(std::span<const float* const> planes, std::size_t first, std::size_t frames);

  /// Hides the frames from `position` on, so that results do not depend on how far ahead a caller
  /// happens to be.
  void set_horizon(std::int64_t position) { horizon_ = position; }

  /// The end of what can be read.
  std::int64_t end() const { return std::min(played(), horizon_); }

  /// Frames that are not there are silent.
  void copy(int loudspeaker, std::int64_t first, int count, float* out) const;

  /// Reads a frame of the transform's size: the sound at `first`, and then `step` further for each
  /// sample. The step is within 0.1% of 1.
  void resample(int loudspeaker, double first, double step, float* out);

 private:
  static constexpr int kPhases = 64;
  static constexpr std::int64_t kFarthest = std::int64_t{1} << 60U;  // So that no sum overflows.

  int size_;
  int capacity_;
  std::vector<std::vector<float>> rings_;
  std::int64_t begin_ = 0;  // The positions that the rings hold.
  std::int64_t end_ = 0;
  std::int64_t origin_ = 0;
  std::int64_t horizon_ = INT64_MAX;
  Rows taps_;  // For each fraction from 0 to 1, in steps of 1 / kPhases.
  Samples span_;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_PLAYBACK_H_
