// The parts in which a file's audio is read.

#ifndef STEREODECORR_AUDIO_PIECE_H_
#define STEREODECORR_AUDIO_PIECE_H_

#include <functional>

#include "audio/audio.h"

namespace stereodecorr::programs {

enum class Side { kBoth, kLeft, kRight };

/// What a file gives at one time.
struct Piece {
  Audio audio;              ///< Every channel.
  std::vector<Side> sides;  ///< For each channel, if the file places them.
  double share = 0;         ///< Of the file, that has been read by now; 0 if that is not known.
  bool doubtful = false;    ///< G.726, which FFmpeg decodes wrongly from some programs.
  bool missing = false;     ///< Silence, for a time of which the file has no sound.
};

/// Returns whether it wants more.
using TakePiece = std::function<bool(const Piece&)>;

}  // namespace stereodecorr::programs

#endif  // STEREODECORR_AUDIO_PIECE_H_
