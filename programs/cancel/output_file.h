// The cleaned recording, which gets its name only once it is whole.

#ifndef STEREODECORR_CANCEL_OUTPUT_FILE_H_
#define STEREODECORR_CANCEL_OUTPUT_FILE_H_

#include <sndfile.hh>
#include <string>
#include <vector>

#include "resampler.h"
#include "scratch_file.h"
#include "track.h"

namespace stereodecorr::programs::cancel {

/// All members throw FileError.
class OutputFile {
 public:
  /// Whether writing there would lose nothing, and the name's ending is that of a format.
  static void check(const std::string& path, const std::vector<std::string>& inputs);

  /// It gets the microphone's original shape.
  OutputFile(const std::string& path, const Track& microphone);

  /// Takes audio as the microphone is held.
  void write(const Audio& audio);

  /// Warns if samples were clipped.
  void finish();

 private:
  void store(const Signal& samples);
  [[noreturn]] void fail() const;

  std::string path_;
  ScratchFile bytes_;
  SndfileHandle file_;
  Resampler resampler_;
  std::int64_t samples_left_;
  std::int64_t clipped_samples_ = 0;
  float peak_ = 0;
};

}  // namespace stereodecorr::programs::cancel

#endif  // STEREODECORR_CANCEL_OUTPUT_FILE_H_
