// What goes wrong with files, and how to write one without losing another.

#ifndef STEREODECORR_AUDIO_FILES_H_
#define STEREODECORR_AUDIO_FILES_H_

#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

namespace stereodecorr::programs {

/// A file cannot be used. what() is "PATH: CAUSE".
class FileError : public std::runtime_error {
 public:
  FileError(const std::string& path, const std::string& cause)
      : std::runtime_error(path + ": " + cause) {}
};

/// The file is something else, such as text or a picture, rather than damaged audio.
struct NotAudio : FileError {
  using FileError::FileError;
};

/// Hears a message about a file, as "PATH: MESSAGE".
using Notify = std::function<void(const std::string&)>;

/// Says whether `action` came to its end. If not, `complain` has heard its FileError.
bool attempt(const std::function<void()>& action, const Notify& complain);

/// Throws FileError unless `path` can be written with nothing lost: it is none of the `inputs`, and
/// is new, empty, or an earlier output of the same kind, which has `mark` near its start.
void check_output(const std::string& path, std::string_view mark,
                  const std::vector<std::string>& inputs);

/// These throw FileError. A folder may exist already, and those above it need not.
void write_file(const std::string& path, const std::string& content);
void make_folder(const std::string& path);

}  // namespace stereodecorr::programs

#endif  // STEREODECORR_AUDIO_FILES_H_
