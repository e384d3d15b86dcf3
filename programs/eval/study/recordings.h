// Finds recordings, checks them, and puts them on two channels.

#ifndef STEREODECORR_EVAL_STUDY_RECORDINGS_H_
#define STEREODECORR_EVAL_STUDY_RECORDINGS_H_

#include <optional>
#include <string>
#include <vector>

#include "audio/audio.h"
#include "audio/audio_file.h"

namespace stereodecorr::programs::eval {

/// PEAQ spends half of this settling.
inline constexpr double kMinSeconds = 1;

struct Recording {
  std::string name;
  std::vector<std::string> paths;  ///< Played in turn; alike in rate and channels.
  bool may_talk = true;            ///< Whether the echo experiment may take it as a talker.
  bool from_folder = false;        ///< Whether it may be skipped if it is no audio.
};

/// The file itself, or every file in and below a folder, hidden ones apart, sorted by path. Throws
/// FileError for a folder that is empty or cannot be read.
std::vector<Recording> recordings_at(const std::string& path);

/// Speech from Debian's alsa-utils.
std::vector<Recording> debian_speech();

/// That speech, and music from Debian's sonic-pi-samples of the kinds that the paper uses.
std::vector<Recording> debian_recordings();

/// Those at each of `paths`, or Debian's if there are none. `complain` hears of a bad folder.
std::vector<Recording> recordings_in(const std::vector<std::string>& paths, const Notify& complain);

struct LoadOptions {
  int max_seconds = 30;
  std::optional<int> rate_hz = {};  ///< Otherwise the file's, as far as the core's range allows.
  bool keep_stereo = false;  ///< Otherwise both channels get the downmix, the paper's worst case.
};

/// Two channels at the file's own level. Throws FileError, also if it is silent or too short.
Audio load_recording(const Recording& recording, const LoadOptions& options, const Notify& notify);

/// The same, but a file from a folder that is no audio gives a notice and nothing else.
std::optional<Audio> load_if_audio(const Recording& recording, const LoadOptions& options,
                                   const Notify& notify);

/// Throws FileError, naming `path`, if `audio` is silent or too short to be graded.
void require_sound(const Audio& audio, const std::string& path);

/// Two impulse responses at kEchoRateHz, from one stereo file or two mono ones, as trimmed_room()
/// leaves them. Throws FileError.
Audio load_responses(const std::vector<std::string>& paths, double seconds, const Notify& notify);

/// The room at kEchoRateHz that these files hold, or the simulated one if there are none.
Audio echo_room(const std::vector<std::string>& paths, const Notify& notify);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_STUDY_RECORDINGS_H_
