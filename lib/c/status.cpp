#include "stereodecorr_c.h"

const char* stereodecorr_status_text(int status) {
  switch (status) {
    case STEREODECORR_OK:
      return "no error";
    case STEREODECORR_ERROR_NULL:
      return "a pointer is null";
    case STEREODECORR_ERROR_MEMORY:
      return "out of memory";
    case STEREODECORR_ERROR_RATE:
      return "the rate must be from 8000 to 96000 Hz, or to 384000 for a decorrelator alone";
    case STEREODECORR_ERROR_CHANNELS:
      return "a call has 1 to 8 channels on each side, and a decorrelator alone 2 to 64; the LFE "
             "channels must be among them";
    case STEREODECORR_ERROR_TAIL:
      return "the tail must be from 20 to 500 ms";
    case STEREODECORR_ERROR_PRESET:
      return "the presets are gentle, default, strong, paper-p1, paper-p2 and paper-p3";
    case STEREODECORR_ERROR_RANGE:
      return "a setting, a count of frames or a time is out of range";
    case STEREODECORR_ERROR_FULL:
      return "at most 10 s of playback can be queued; hand the rest over as the first has played";
    default:
      return "unknown status";
  }
}

const char* stereodecorr_version() { return STEREODECORR_VERSION; }
