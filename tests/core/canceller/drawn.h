// Sounds at a given level, and far ends for the canceller's property tests.

#ifndef STEREODECORR_TESTS_CORE_CANCELLER_DRAWN_H_
#define STEREODECORR_TESTS_CORE_CANCELLER_DRAWN_H_

#include <rapidcheck.h>

#include <algorithm>
#include <cmath>

#include "canceller/calls.h"

namespace stereodecorr::test {

/// For a sound at an RMS of 0.03.
inline Signal at_dbfs(const Signal& sound, int dbfs) {
  return scaled(sound, std::pow(10.0F, static_cast<float>(dbfs) / 20) / 0.03F);
}

inline Signal hiss(double seconds, int dbfs) {
  return at_dbfs(scaled(white_noise(at(seconds), 7), 0.3F), dbfs);
}

/// Stretches of talk, music, tones and pauses, at any level, over any hiss.
inline rc::Gen<Signal> any_far_end(double seconds) {
  return rc::gen::resize(
      rc::kNominalSize, rc::gen::exec([seconds] {
        Signal far = hiss(seconds, *rc::gen::inRange(-100, -35));
        for (double start = 0; start < seconds;) {
          const double length = std::min(seconds - start, *rc::gen::element(0.1, 0.3, 1.0, 4.0));
          const Signal sound = at_dbfs(
              (*rc::gen::element(voice, music, tones))(4, *rc::gen::inRange(10U, 999U), kCallRate),
              *rc::gen::inRange(-70, -15));
          for (std::size_t n = 0; n < at(length) && at(start) + n < far.size(); ++n) {
            far[at(start) + n] += sound[n];
          }
          start += length + *rc::gen::element(0.2, 1.5, 4.0);
        }
        return far;
      }));
}

}  // namespace stereodecorr::test

#endif  // STEREODECORR_TESTS_CORE_CANCELLER_DRAWN_H_
