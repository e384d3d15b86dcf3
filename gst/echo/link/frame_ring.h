// The latest frames of a stream, as float planes.

#ifndef STEREODECORR_GST_ECHO_LINK_FRAME_RING_H_
#define STEREODECORR_GST_ECHO_LINK_FRAME_RING_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace stereodecorr::gst {

/// Frames are numbered by their place in the stream, and the ring holds those from begin() to
/// end(). Only the constructor and enlarged() allocate.
class FrameRing {
 public:
  FrameRing() = default;
  FrameRing(std::size_t channels, std::int64_t capacity);

  std::int64_t begin() const { return begin_; }
  std::int64_t end() const { return end_; }
  std::int64_t capacity() const { return capacity_; }

  /// A copy with room for at least this many frames.
  FrameRing enlarged(std::int64_t capacity) const;

  void clear() { begin_ = end_; }

  /// Makes `frame` the end. That adds silence, or takes frames back.
  void seek(std::int64_t frame);

  /// Takes the first planes, one for each channel, and up to capacity() frames.
  void append(std::span<float* const> planes, std::size_t frames);

  /// Frames that the ring does not hold read as silence.
  void read(std::int64_t first, std::span<float* const> planes, std::size_t frames) const;

 private:
  template <class Visit>
  void for_each_run(std::int64_t first, std::int64_t last, const Visit& visit) const;

  std::size_t channels_ = 0;
  std::int64_t capacity_ = 0;
  std::int64_t begin_ = 0;
  std::int64_t end_ = 0;
  std::vector<float> samples_;
};

/// Room for a piece of a stream.
class Planes {
 public:
  Planes(std::size_t channels, std::size_t frames);
  Planes(Planes&&) = default;
  Planes& operator=(Planes&&) = default;
  ~Planes() = default;
  Planes(const Planes&) = delete;
  Planes& operator=(const Planes&) = delete;

  std::span<float* const> get() const { return planes_; }

  /// Sets the first frames of the first channels, and returns those channels.
  std::span<float* const> fill(std::size_t channels, std::size_t frames, float value) const;

 private:
  std::vector<float> samples_;
  std::vector<float*> planes_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_LINK_FRAME_RING_H_
