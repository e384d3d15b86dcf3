/** \file
 * What the other headers share. A program need not include it, nor define anything: the headers
 * are the same for the static library and the shared one.
 */

#ifndef STEREODECORR_EXPORT_H_
#define STEREODECORR_EXPORT_H_

/** \def STEREODECORR_API
 * Marks what the shared library exports. On Windows that is only functions, which a program can
 * call with no `dllimport`.
 */
#if defined(STEREODECORR_BUILDING_DLL)
#define STEREODECORR_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32) && !defined(__CYGWIN__)
#define STEREODECORR_API __attribute__((visibility("default")))
#else
#define STEREODECORR_API
#endif

#endif /* STEREODECORR_EXPORT_H_ */
