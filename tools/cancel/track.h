// A recording, decoded once so that any part of it can be read.

#ifndef STEREODECORR_CANCEL_TRACK_H_
#define STEREODECORR_CANCEL_TRACK_H_

#include <cstdint>
#include <optional>
#include <string>

#include "audio/audio.h"
#include "progress.h"
#include "scratch_file.h"

namespace stereodecorr::cancel {

struct Shape {
  int rate_hz = 0;
  int channels = 0;
  std::int64_t frames = 0;
};

class Track {
 public:
  /// Holds it at `rate_hz`, or else at the canceller's rate that is nearest to its own. Throws
  /// FileError, also if there is no audio in it.
  Track(const std::string& path, std::optional<int> rate_hz, const std::string& output_path,
        Progress&& progress);

  /// As the file has it, and as it is held.
  const Shape& original() const { return original_; }
  const Shape& shape() const { return shape_; }

  bool is_silent() const { return peak_ == 0; }
  bool fits_16_bits() const { return fits_16_bits_; }

  /// It is silent before its start and after its end.
  eval::Audio read(std::int64_t first, std::int64_t frames) const;

 private:
  void note(const eval::Audio& audio);
  void store(const eval::Signal& samples);

  ScratchFile samples_;
  Shape original_;
  Shape shape_;
  double peak_ = 0;
  bool fits_16_bits_ = true;
};

}  // namespace stereodecorr::cancel

#endif  // STEREODECORR_CANCEL_TRACK_H_
