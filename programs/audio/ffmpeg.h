// Works FFmpeg's decoders, and gets round their faults.

#ifndef STEREODECORR_AUDIO_FFMPEG_H_
#define STEREODECORR_AUDIO_FFMPEG_H_

#include <functional>

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/avstring.h>
#include <libswresample/swresample.h>
}

namespace stereodecorr::programs {

/// A stated duration may count a codec's padding, or a last picture that has no length.
inline constexpr double kDurationSlackSeconds = 0.25;

/// Holds what one of FFmpeg's functions makes and `kFree` ends.
template <typename T, auto kFree>
struct Owned {
  explicit Owned(T* made = nullptr) : get(made) {}
  Owned(const Owned&) = delete;
  ~Owned() { kFree(&get); }
  T* operator->() const { return get; }
  T* get;
};

/// Returns the status, or throws std::domain_error if it is one of failure.
int checked(int status);

/// Gives `take` each frame for as long as it asks for more. Returns the time at which the file's
/// last packet ends, or infinity if that was not reached.
double read_track(AVFormatContext& file, const AVStream& track,
                  const std::function<bool(AVFrame&)>& take);

}  // namespace stereodecorr::programs

#endif  // STEREODECORR_AUDIO_FFMPEG_H_
