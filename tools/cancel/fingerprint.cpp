#include "fingerprint.h"

#include <bit>
#include <cmath>

#include "canceller/alignment/fine_structure.h"
#include "dsp/denormal_guard.h"

namespace stereodecorr::cancel {
namespace {

// Half of a change's usual size. The sign of a smaller one is mostly chance.
constexpr float kClearChange = 0.5F;
constexpr int kBlocksPerRead = 128;

Print to_print(const echo::FineStructure::Row& change) {
  Print print{};
  static_assert(echo::FineStructure::kBins == 8 * sizeof print.rises);
  for (std::size_t k = 0; k < change.size(); ++k) {
    const std::uint64_t bit = std::uint64_t{1} << k % 64;
    print.changes[k / 64] |= std::abs(change[k]) > kClearChange ? bit : 0;
    print.rises[k / 64] |= change[k] > 0 ? bit : 0;
  }
  return print;
}

}  // namespace

double Agreement::score() const { return excess / std::sqrt(compared + 1.0); }

STEREODECORR_WIDE Agreement compare(std::span<const Print> heard, std::span<const Print> played) {
  int compared = 0;
  int different = 0;
  for (std::size_t i = 0; i < heard.size(); i += kPrintStride) {
    for (std::size_t word = 0; word < heard[i].rises.size(); ++word) {
      const std::uint64_t both = heard[i].changes[word] & played[i].changes[word];
      compared += std::popcount(both);
      different += std::popcount(both & (heard[i].rises[word] ^ played[i].rises[word]));
    }
  }
  return {compared, compared - 2 * different};
}

Fingerprint::Fingerprint(const Track& track, const std::string& output_path, Progress&& progress)
    : prints_(output_path),
      block_frames_(echo::Blocks(track.shape().rate_hz).frames),
      blocks_(track.shape().frames / block_frames_) {
  const DenormalGuard guard;
  echo::FineStructure structure(echo::Blocks(track.shape().rate_hz), track.shape().channels);
  for (std::int64_t first = 0; first < blocks_; first += kBlocksPerRead) {
    std::vector<Print> prints(std::min<std::int64_t>(kBlocksPerRead, blocks_ - first));
    const eval::Audio audio = track.read(first * block_frames_, std::ssize(prints) * block_frames_);
    for (std::size_t block = 0; block < prints.size(); ++block) {
      for (int c = 0; c < track.shape().channels; ++c) {
        structure.add(c, &audio.channels[c][block * block_frames_]);
      }
      prints[block] = to_print(structure.analyse().change);
    }
    prints_.append(prints);
    progress.show(static_cast<double>(first) / static_cast<double>(blocks_));
  }
}

}  // namespace stereodecorr::cancel
