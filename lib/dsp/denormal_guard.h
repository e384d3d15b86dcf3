#ifndef STEREODECORR_DSP_DENORMAL_GUARD_H_
#define STEREODECORR_DSP_DENORMAL_GUARD_H_

#include <cstdint>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace stereodecorr {

/// Makes this thread treat denormals as zero while it lives, then restores the caller's mode. A
/// recursive filter's tail decays through them, and many processors are far slower there.
class DenormalGuard {
 public:
  DenormalGuard() : saved_(read()) { write(saved_ | kFlushToZero); }
  ~DenormalGuard() { write(saved_); }
  DenormalGuard(const DenormalGuard&) = delete;
  DenormalGuard& operator=(const DenormalGuard&) = delete;

 private:
#if defined(__SSE2__)
  using Mode = unsigned;
  static constexpr Mode kFlushToZero = 0x8040;  // MXCSR: FTZ and DAZ
  static Mode read() { return _mm_getcsr(); }
  static void write(Mode mode) { _mm_setcsr(mode); }
#elif defined(__aarch64__)
  using Mode = std::uint64_t;
  static constexpr Mode kFlushToZero = Mode{1} << 24U;  // FPCR: FZ
  static Mode read() {
    Mode mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
  }
  static void write(Mode mode) { asm volatile("msr fpcr, %0" : : "r"(mode) : "memory"); }
#else
  using Mode = unsigned;
  static constexpr Mode kFlushToZero = 0;
  static Mode read() { return 0; }
  static void write(Mode /*mode*/) {}
#endif

  Mode saved_;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DSP_DENORMAL_GUARD_H_
