// Audio files, over libsndfile.

#ifndef STEREODECORR_EVAL_AUDIO_AUDIO_FILE_H_
#define STEREODECORR_EVAL_AUDIO_AUDIO_FILE_H_

#include <functional>
#include <stdexcept>
#include <string>

#include "audio/audio.h"

namespace stereodecorr::eval {

/// A file cannot be used. what() is "PATH: CAUSE".
class FileError : public std::runtime_error {
 public:
  FileError(const std::string& path, const std::string& cause)
      : std::runtime_error(path + ": " + cause) {}
};

/// Hears, as "PATH: NOTICE", of any part of a file that goes unused.
using Notify = std::function<void(const std::string&)>;

/// Reads the first `max_seconds` of the first two channels. The format is told from the content,
/// never from the name. Throws FileError if the file is missing, not audio, truncated or damaged.
Audio read_audio(const std::string& path, double max_seconds, const Notify& notify);

/// Whether `path` is a regular file in a format that read_audio() knows.
bool is_audio_file(const std::string& path);

/// Writes a WAV file of 32-bit floats, so that nothing clips. Throws FileError.
void write_wav(const std::string& path, const Audio& audio);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_AUDIO_AUDIO_FILE_H_
