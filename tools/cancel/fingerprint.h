// A recording's fine structure in two bits for each bin, so that minutes of it can be compared at
// every lag. An echo has much of its cause's fingerprint.

#ifndef STEREODECORR_CANCEL_FINGERPRINT_H_
#define STEREODECORR_CANCEL_FINGERPRINT_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "scratch_file.h"
#include "track.h"

namespace stereodecorr::cancel {

/// Of one of the canceller's blocks: the bins that change clearly, and which of them rise.
struct Print {
  std::array<std::uint64_t, 2> changes;
  std::array<std::uint64_t, 2> rises;
};

struct Agreement {
  int compared = 0;  ///< The bins that change in both recordings.
  int excess = 0;    ///< Those that change the same way, less those that do not.

  /// In standard deviations of chance, if the bins were independent.
  double score() const;

  void operator+=(const Agreement& other) {
    compared += other.compared;
    excess += other.excess;
  }
};

/// Frames overlap, so that one in this many says nearly all.
inline constexpr int kPrintStride = 4;

/// Compares that share of `heard` with `played`, which is at least as long.
Agreement compare(std::span<const Print> heard, std::span<const Print> played);

class Fingerprint {
 public:
  Fingerprint(const Track& track, const std::string& output_path, Progress&& progress);

  int block_frames() const { return block_frames_; }
  std::int64_t blocks() const { return blocks_; }

  /// Nothing changes before its start and after its end.
  std::vector<Print> read(std::int64_t first, std::int64_t count) const {
    return prints_.read<Print>(first, count);
  }

 private:
  ScratchFile prints_;
  int block_frames_;
  std::int64_t blocks_;
};

}  // namespace stereodecorr::cancel

#endif  // STEREODECORR_CANCEL_FINGERPRINT_H_
