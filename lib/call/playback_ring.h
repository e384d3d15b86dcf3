// Carries what is played from the playback thread to the capture thread. Neither ever waits: the
// writer overwrites what is old.

#ifndef STEREODECORR_CALL_PLAYBACK_RING_H_
#define STEREODECORR_CALL_PLAYBACK_RING_H_

#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

namespace stereodecorr::call {

/// Frames are numbered in step with time, so a gap is a run of silence.
class PlaybackRing {
 public:
  struct Extent {
    std::int64_t begin = 0;
    std::int64_t end = 0;
    // The latest frames that were pushed out.
    std::int64_t dropped_begin = 0;
    std::int64_t dropped_end = 0;
  };

  PlaybackRing(int channels, std::int64_t capacity);

  // For the writer, who must pass the extent on to the reader.

  const Extent& extent() const { return extent_; }
  /// Makes `frame` the end. That adds silence, or takes frames back. Those before `needed` may go.
  void seek(std::int64_t frame, std::int64_t needed);
  void append(std::span<float* const> planes, std::size_t frames);
  /// Moves the frames from `first` on.
  void move(std::int64_t first, std::int64_t distance);

  /// For the reader. Frames before the extent read as silence.
  void read(const Extent& extent, std::int64_t first, int channel, std::span<float> out) const;

 private:
  void for_each_sample(int channel, std::int64_t first, std::int64_t count, const auto& use) const;
  std::int64_t index_of(int channel, std::int64_t frame) const;
  void fill_with_silence(std::int64_t first, std::int64_t last);
  void drop_until(std::int64_t frame);

  int channels_;
  std::int64_t capacity_;
  // Atomic, so that a writer who overtakes the reader spoils only sound.
  std::vector<std::atomic<float>> samples_;
  Extent extent_;
};

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_PLAYBACK_RING_H_
