#ifndef STEREODECORR_DSP_DENORMAL_GUARD_H_
#define STEREODECORR_DSP_DENORMAL_GUARD_H_

#include <cstdint>

#if defined(__SSE2__) || defined(_M_X64) || (defined(_M_IX86_FP) && _M_IX86_FP >= 2)
#define STEREODECORR_HAS_MXCSR
#include <xmmintrin.h>
#elif defined(_MSC_VER) && defined(_M_ARM64)
#include <intrin.h>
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

  /// False on a processor whose mode it cannot set.
  static constexpr bool works() { return kFlushToZero != 0; }

 private:
#if defined(STEREODECORR_HAS_MXCSR)
  using Mode = unsigned;
  static constexpr Mode kFlushToZero = 0x8040;  // MXCSR: FTZ and DAZ
  static Mode read() { return _mm_getcsr(); }
  static void write(Mode mode) { _mm_setcsr(mode); }
#elif defined(_MSC_VER) && defined(_M_ARM64)
  using Mode = std::int64_t;
  static constexpr int kFpcr = 0x5A20;                  // ARM64_SYSREG(3, 3, 4, 4, 0)
  static constexpr Mode kFlushToZero = Mode{1} << 24U;  // FPCR: FZ
  static Mode read() { return _ReadStatusReg(kFpcr); }
  static void write(Mode mode) { _WriteStatusReg(kFpcr, mode); }
#elif defined(__aarch64__)
  using Mode = std::uint64_t;
  static constexpr Mode kFlushToZero = Mode{1} << 24U;  // FPCR: FZ
  static Mode read() {
    Mode mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
  }
  static void write(Mode mode) { asm volatile("msr fpcr, %0" : : "r"(mode) : "memory"); }
#elif defined(__arm__) && defined(__ARM_FP)
  using Mode = std::uint32_t;
  static constexpr Mode kFlushToZero = Mode{1} << 24U;  // FPSCR: FZ
  static Mode read() {
    Mode mode = 0;
    asm volatile("vmrs %0, fpscr" : "=r"(mode));
    return mode;
  }
  static void write(Mode mode) { asm volatile("vmsr fpscr, %0" : : "r"(mode) : "memory"); }
#else
// Not an error, nor a warning that could be made one: the library works without.
#pragma message("stereodecorr cannot flush denormals on this processor: fading sound may be slow")
  using Mode = unsigned;
  static constexpr Mode kFlushToZero = 0;
  static Mode read() { return 0; }
  static void write(Mode /*mode*/) {}
#endif

  Mode saved_;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DSP_DENORMAL_GUARD_H_
