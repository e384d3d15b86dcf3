// A recording's fine structure in two bits for each bin, so that minutes of it can be compared at
// every lag. An echo has much of its cause's fingerprint.

#ifndef STEREODECORR_CANCEL_FINGERPRINT_H_
#define STEREODECORR_CANCEL_FINGERPRINT_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "canceller/alignment/fine_structure.h"
#include "scratch_file.h"
#include "track.h"

namespace stereodecorr::programs::cancel {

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
  /// Of audio that is yet to come, or of a track.
  Fingerprint(const Shape& shape, const std::string& output_path);
  Fingerprint(const Track& track, const std::string& output_path, Progress&& progress);

  /// Takes the next frames, of any number.
  void add(const Audio& audio);

  int block_frames() const { return block_frames_; }
  std::int64_t blocks() const { return blocks_; }

  /// The nearest number of blocks.
  std::int64_t blocks_in(double seconds) const;

  /// Nothing changes before its start and after its end.
  std::vector<Print> read(std::int64_t first, std::int64_t count) const {
    return prints_.read<Print>(first, count);
  }

 private:
  ScratchFile prints_;
  int block_frames_;
  std::int64_t blocks_ = 0;
  echo::FineStructure structure_;
  Audio waiting_;  // Less than a block.
};

/// How many blocks later a sound comes in one recording than in the other, and how well that fits.
struct Peak {
  std::int64_t lag = 0;
  double score = 0;
};

/// Chance hardly ever reaches these scores in a few seconds: at a given lag, and at any.
inline constexpr double kConfirmedScore = 7;
inline constexpr double kFoundScore = 12;

/// The score of `heard`, which starts at block `first`, at each lag within `reach` of `lag`, as far
/// as the far end is there. The lags fall.
std::vector<Peak> scores(std::span<const Print> heard, std::int64_t first, const Fingerprint& far,
                         std::int64_t lag, std::int64_t reach);

/// With a score of 0 if there is none.
Peak highest(std::span<const Peak> peaks);

/// Those that reach `least` and have no higher one less than `apart` from them, the highest first.
std::vector<Peak> distinct(std::vector<Peak> peaks, double least, std::int64_t apart);

}  // namespace stereodecorr::programs::cancel

#endif  // STEREODECORR_CANCEL_FINGERPRINT_H_
