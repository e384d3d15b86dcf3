// Holds what a file says of its length against what it holds. FFmpeg does not: it reads as much of
// a WAV, AIFF, CAF or Ogg file as both allow, and takes that for the duration.

#ifndef STEREODECORR_AUDIO_STATED_LENGTH_H_
#define STEREODECORR_AUDIO_STATED_LENGTH_H_

#include "audio/file_bytes.h"
#include "audio/files.h"

namespace stereodecorr::programs {

enum class Length { kAskTheDecoder, kWhole, kCutShort };

/// Where a header states no length or too little, it is corrected so that all the audio is read.
Length settle_length(FileBytes& file, const Notify& notify);

/// The duration in the movie header of an MP4 or MOV file, or 0 if none is stated.
double movie_seconds(const FileBytes& file);

/// A pipe's header cannot be corrected. Once the decoder is done with it, this tells of audio that
/// the header has left out.
void check_rest_of_pipe(FileBytes& pipe, const Notify& notify);

}  // namespace stereodecorr::programs

#endif  // STEREODECORR_AUDIO_STATED_LENGTH_H_
