// A recording, decoded once so that any part of it can be read.

#ifndef STEREODECORR_CANCEL_TRACK_H_
#define STEREODECORR_CANCEL_TRACK_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "audio/audio.h"
#include "progress.h"
#include "scratch_file.h"

namespace stereodecorr::programs::cancel {

struct Shape {
  int rate_hz = 0;
  int channels = 0;
  std::int64_t frames = 0;
};

/// Which sound of a file is meant. Numbers count from 1.
struct Source {
  std::string path;
  int track = 0;              ///< Or 0 for the file's default.
  std::vector<int> channels;  ///< Or none for all.
};

/// The frames from `first` until just before `end`.
struct Span {
  std::int64_t first = 0;
  std::int64_t end = 0;
};

class Track {
 public:
  /// Holds it at `rate_hz`, or else at the canceller's rate that is nearest to its own. Throws
  /// FileError, also if there is no audio in it.
  Track(const Source& source, std::optional<int> rate_hz, const std::string& output_path,
        Progress&& progress);

  /// Of the chosen channels: as the file has them, and as they are held.
  const Shape& original() const { return original_; }
  const Shape& shape() const { return shape_; }

  bool is_silent() const { return peak_ == 0; }
  bool fits_16_bits() const { return fits_16_bits_; }

  /// For a message: the file's tracks.
  const std::string& contents() const { return contents_; }

  /// Where silence stands for sound that the file lacks, in order.
  const std::vector<Span>& gaps() const { return gaps_; }

  /// It is silent before its start and after its end.
  Audio read(std::int64_t first, std::int64_t frames) const;

 private:
  void note(const Audio& audio, bool missing);
  void store(const Signal& samples);

  ScratchFile samples_;
  Shape original_;
  Shape shape_;
  std::string contents_;
  std::vector<Span> gaps_;
  double peak_ = 0;
  bool fits_16_bits_ = true;
};

}  // namespace stereodecorr::programs::cancel

#endif  // STEREODECORR_CANCEL_TRACK_H_
