#include "fingerprint.h"

#include <bit>
#include <cmath>
#include <set>

#include "dsp/denormal_guard.h"

namespace stereodecorr::programs::cancel {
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

Fingerprint::Fingerprint(const Shape& shape, const std::string& output_path)
    : prints_(output_path),
      block_frames_(echo::Blocks(shape.rate_hz).frames),
      structure_(echo::Blocks(shape.rate_hz), shape.channels),
      waiting_{shape.rate_hz, std::vector<Signal>(shape.channels)} {}

Fingerprint::Fingerprint(const Track& track, const std::string& output_path, Progress&& progress)
    : Fingerprint(track.shape(), output_path) {
  const std::int64_t length = track.shape().frames;
  const std::int64_t step = std::int64_t{kBlocksPerRead} * block_frames_;
  for (std::int64_t first = 0; first < length; first += step) {
    add(track.read(first, std::min(step, length - first)));
    progress.show(static_cast<double>(first) / static_cast<double>(length));
  }
}

void Fingerprint::add(const Audio& audio) {
  const DenormalGuard guard;
  append(waiting_, audio);
  std::vector<Print> prints(waiting_.frames() / block_frames_);
  for (std::size_t block = 0; block < prints.size(); ++block) {
    for (int c = 0; c < std::ssize(waiting_.channels); ++c) {
      structure_.add(c, &waiting_.channels[c][block * block_frames_]);
    }
    prints[block] = to_print(structure_.analyse().change);
  }
  prints_.append(prints);
  blocks_ += std::ssize(prints);
  waiting_ = without_start(std::move(waiting_), prints.size() * block_frames_);
}

std::int64_t Fingerprint::blocks_in(double seconds) const {
  return std::llround(seconds * waiting_.rate_hz / block_frames_);
}

std::vector<Peak> scores(std::span<const Print> heard, std::int64_t first, const Fingerprint& far,
                         std::int64_t lag, std::int64_t reach) {
  const std::int64_t most = std::min(lag + reach, first + std::ssize(heard));
  const std::int64_t count =
      std::max<std::int64_t>(0, most + 1 - std::max(lag - reach, first - far.blocks()));
  const std::vector<Print> played = far.read(first - most, count + std::ssize(heard));
  std::vector<Peak> peaks(count);
  for (std::int64_t i = 0; i < count; ++i) {
    peaks[i] = {most - i, compare(heard, std::span(played).subspan(i)).score()};
  }
  return peaks;
}

Peak highest(std::span<const Peak> peaks) {
  return peaks.empty() ? Peak{} : std::ranges::max(peaks, {}, &Peak::score);
}

std::vector<Peak> distinct(std::vector<Peak> peaks, double least, std::int64_t apart) {
  std::erase_if(peaks, [least](const Peak& peak) { return peak.score < least; });
  std::ranges::stable_sort(peaks, std::greater{}, &Peak::score);
  std::vector<Peak> kept;
  std::set<std::int64_t> lags;
  for (const Peak& peak : peaks) {
    if (lags.upper_bound(peak.lag - apart) == lags.lower_bound(peak.lag + apart)) {
      lags.insert(peak.lag);
      kept.push_back(peak);
    }
  }
  return kept;
}

}  // namespace stereodecorr::programs::cancel
