// Decodes a file's audio with FFmpeg's libraries.

#ifndef STEREODECORR_EVAL_AUDIO_DECODER_H_
#define STEREODECORR_EVAL_AUDIO_DECODER_H_

#include "audio/audio.h"
#include "files.h"

namespace stereodecorr::eval {

enum class Side { kBoth, kLeft, kRight };

/// What a file gives at one time.
struct Piece {
  Audio audio;              ///< Every channel.
  std::vector<Side> sides;  ///< For each channel, if the file places them.
  double share = 0;         ///< Of the file, that has been read by now; 0 if that is not known.
  bool doubtful = false;    ///< G.726, which FFmpeg decodes wrongly from some programs.
};

/// Returns whether it wants more.
using TakePiece = std::function<bool(const Piece&)>;

struct Decoded {
  std::size_t frames = 0;
  std::string fault;        ///< Why there is no audio, or no more of it.
  bool ends_early = false;  ///< Before the duration that the file states.
};

/// `unsized` says that a WAV header's size is not to be believed. Throws FileError only if the file
/// cannot be opened or has no audio track.
Decoded decode(const std::string& path, bool unsized, const Notify& notify, const TakePiece& take);

/// Whether the name ends as those of audio or video files do, playlists apart.
bool is_named_as_audio(const std::string& path);

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_AUDIO_DECODER_H_
