// Decodes a file's audio with FFmpeg's libraries.

#ifndef STEREODECORR_AUDIO_DECODER_H_
#define STEREODECORR_AUDIO_DECODER_H_

#include "audio/file_bytes.h"
#include "audio/files.h"
#include "audio/piece.h"

namespace stereodecorr::programs {

struct Decoded {
  std::size_t frames = 0;
  std::string fault;        ///< Why there is no audio, or no more of it.
  bool ends_early = false;  ///< Before the duration that the file states.
  std::string tracks;       ///< As "2 audio tracks: 1 (aac, ...), 2 (...)", if FFmpeg can tell.
};

/// Audio tracks count from 1; 0 is the file's default. Throws FileError only if there is no such
/// track.
Decoded decode(FileBytes& bytes, int track, const Notify& notify, const TakePiece& take);

/// Whether the name ends as those of audio or video files do, playlists apart.
bool is_named_as_audio(const std::string& path);

}  // namespace stereodecorr::programs

#endif  // STEREODECORR_AUDIO_DECODER_H_
