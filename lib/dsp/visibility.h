#ifndef STEREODECORR_DSP_VISIBILITY_H_
#define STEREODECORR_DSP_VISIBILITY_H_

/// For a private class inside a public one, which would be exported with it. A DLL exports no
/// nested class.
#if defined(__GNUC__) && !defined(_WIN32) && !defined(__CYGWIN__)
#define STEREODECORR_HIDDEN __attribute__((visibility("hidden")))
#else
#define STEREODECORR_HIDDEN
#endif

#endif  // STEREODECORR_DSP_VISIBILITY_H_
