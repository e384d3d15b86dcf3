// What the C interface needs of a Call beyond its header: frames in another layout, and single
// fields of the settings.

#ifndef STEREODECORR_CALL_ACCESS_H_
#define STEREODECORR_CALL_ACCESS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "call/shared.h"
#include "canceller/control.h"
#include "stereodecorr_call.h"

namespace stereodecorr::call {

/// All that may change during a call.
struct Settings {
  stereodecorr::Settings decorrelator;
  echo::Switches canceller;
};

/// A caller's frames, which a call changes in place, a piece of up to kPieceFrames at a time.
class Frames {
 public:
  virtual std::span<float* const> load(std::size_t first, std::size_t count) = 0;
  /// Keeps what is now in the planes that load() gave.
  virtual void store(std::size_t first, std::size_t count) = 0;

 protected:
  ~Frames() = default;
};

/// The call must not have been moved from.
struct Access {
  static bool play(Call& call, Frames& frames, std::size_t count,
                   std::optional<std::int64_t> time_ns);
  static void record(Call& call, Frames& frames, std::size_t count,
                     std::optional<std::int64_t> time_ns);
  static Shared<Settings>& settings(Call& call);
};

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_ACCESS_H_
