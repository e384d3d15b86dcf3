// Reads audio files, refusing damaged ones, and writes them.

#ifndef STEREODECORR_AUDIO_AUDIO_FILE_H_
#define STEREODECORR_AUDIO_AUDIO_FILE_H_

#include "audio/audio.h"
#include "audio/decoder.h"
#include "audio/files.h"

namespace stereodecorr::programs {

/// Gives `take` a file's audio from its start, in pieces of one rate and number of channels, and
/// tells `notify` what it leaves out or adds. The format is told from the content. Audio tracks
/// count from 1; 0 is the file's default. Returns a list of them for a message, as Decoded::tracks.
/// Throws FileError if the file is missing, not audio or damaged, which may show only at its end.
std::string read_pieces(const std::string& path, int track, const Notify& notify,
                        const TakePiece& take);

/// Throws FileError, naming `path`, unless every sample is sound.
void check_samples(const std::string& path, const Audio& audio);

/// How more than two channels become two.
enum class Surround { kDownmix, kFirstTwo };

/// Likewise reads and checks the first `max_seconds`, as one channel or two.
Audio read_audio(const std::string& path, double max_seconds, const Notify& notify,
                 Surround surround = Surround::kDownmix);

/// Writes a WAV file of 32-bit floats, so that nothing clips. Throws FileError.
void write_wav(const std::string& path, const Audio& audio);
inline constexpr const char* kWavMark = "Audio by stereodecorr-eval";  ///< In its header.

}  // namespace stereodecorr::programs

#endif  // STEREODECORR_AUDIO_AUDIO_FILE_H_
