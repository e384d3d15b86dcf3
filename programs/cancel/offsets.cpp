// The microphone is taken a window at a time. While its echo shows near the last lag, that lag is
// followed. Otherwise every lag is tried, and the best ones are judged by what follows the window.
// Times and lags count the fingerprints' blocks.

#include "offsets.h"

#include <algorithm>
#include <cmath>

#include "repeats.h"

namespace stereodecorr::programs::cancel {
namespace {

struct Scale {
  double window_seconds;
  int windows_of_evidence;
  // Scores. Chance hardly ever reaches the first at a given lag, or the second at any.
  double confirmed;
  double found;
};
// A faint or restless echo shows only in long windows. There one syllable that matches by chance
// counts for less.
constexpr Scale kShort = {2, 15, kConfirmedScore, kFoundScore};
constexpr Scale kLong = {20, 2, 5, 9};

constexpr double kMostDrift = 300e-6;
constexpr double kStretchToleranceSeconds = 0.05;

// A lag gives way only to one with this many times its score.
constexpr double kBetter = 2;
// Sound that repeats, such as looped music, fits at several lags. These count as equally good.
constexpr double kEqualShare = 0.8;
constexpr std::size_t kMostCandidates = 64;
// Half the share by which an echo's bins agree more often than not, under a voice.
constexpr double kEvenExcess = 0.1;

class Search {
 public:
  Search(const Fingerprint& far, const Fingerprint& microphone, const Scale& scale)
      : scale_(scale),
        far_(far),
        microphone_(microphone),
        window_(blocks(scale.window_seconds / kPrintStride) * kPrintStride) {}

  std::vector<Stretch> run(Progress& progress) {
    for (now_ = 0; now_ < microphone_.blocks(); now_ += window_) {
      heard_ = microphone_.read(now_, window_);
      if (stretches_.empty() || !follow()) {
        look_everywhere();
      }
      if (confirmed_ == now_ && !stretches_.empty()) {
        course_.lags.push_back({now_, lag_, stretches_.size() - 1});
      }
      progress.show(static_cast<double>(now_) / static_cast<double>(microphone_.blocks()));
    }
    course_.window = window_;
    course_.confirmed = scale_.confirmed;
    return settle_repeats(far_, microphone_, course_, stretches_);
  }

 private:
  std::int64_t blocks(double seconds) const { return far_.blocks_in(seconds); }

  // This window's score at each lag within `reach` of the last.
  std::vector<Peak> scores(std::int64_t reach) const {
    return cancel::scores(heard_, now_, far_, lag_, reach);
  }

  Peak within_drift() const {
    return highest(scores(1 + std::llround(kMostDrift * static_cast<double>(now_ - confirmed_))));
  }

  bool follow() {
    const Peak near = within_drift();
    if (near.score < scale_.confirmed ||
        kBetter * near.score < highest(scores(blocks(kOneEchoSeconds))).score) {
      return false;
    }
    lag_ = near.lag;
    confirmed_ = now_;
    if (std::abs(lag_ - stretches_.back().offset / far_.block_frames()) >
        blocks(kStretchToleranceSeconds)) {
      begin_stretch(now_, true);
    }
    return true;
  }

  // The highest score of this window together with those after it.
  double evidence(std::int64_t lag) const {
    Agreement sum;
    double best = 0;
    for (std::int64_t at = now_; at < now_ + scale_.windows_of_evidence * window_; at += window_) {
      sum += compare(microphone_.read(at, window_), far_.read(at - lag, window_));
      best = std::max(best, sum.score());
    }
    return best;
  }

  // The best lags, each of an echo of its own. They are in the order of preference: at first the
  // one that leaves most of the far end to come, and later the nearest.
  std::vector<Peak> candidates() const {
    std::vector<Peak> peaks =
        scores(blocks(kFarthestOffsetSeconds) +
               std::llround(kMostDrift * static_cast<double>(now_ - confirmed_)));
    const double least = std::max(scale_.confirmed, kEqualShare * highest(peaks).score);
    std::vector<Peak> kept = distinct(std::move(peaks), least, blocks(kOneEchoSeconds));
    kept.resize(std::min(kept.size(), kMostCandidates));
    std::ranges::sort(kept, {}, [this](const Peak& peak) {
      return stretches_.empty() ? -peak.lag : std::abs(peak.lag - lag_);
    });
    return kept;
  }

  void look_everywhere() {
    std::vector<Peak> peaks = candidates();
    for (Peak& peak : peaks) {
      peak.score = evidence(peak.lag);
    }
    const double best = highest(peaks).score;
    if (best < scale_.found ||
        (!stretches_.empty() &&
         best < kBetter * std::max(evidence(lag_), evidence(within_drift().lag)))) {
      return;
    }
    const std::int64_t lag = std::ranges::find_if(peaks, [best](const Peak& peak) {
                               return peak.score >= kEqualShare * best;
                             })->lag;
    const std::int64_t first = stretches_.empty() ? 0 : change_point(lag);
    lag_ = lag;
    confirmed_ = now_;
    begin_stretch(first, false);
  }

  // Where the old lag's lead over the new one, added up, is greatest. A far end that plays with no
  // echo counts against a lag.
  std::int64_t change_point(std::int64_t lag) const {
    const std::int64_t earliest = stretches_.back().first / far_.block_frames() + 1;
    std::int64_t best = std::max(earliest, confirmed_);
    double lead = 0;
    double most = 0;
    for (std::int64_t at = best; at < now_ + window_; at += kPrintStride) {
      const std::vector<Print> heard = microphone_.read(at, 1);
      const Agreement before = compare(heard, far_.read(at - lag_, 1));
      const Agreement after = compare(heard, far_.read(at - lag, 1));
      lead += before.excess - after.excess - kEvenExcess * (before.compared - after.compared);
      if (lead > most) {
        most = lead;
        best = at + kPrintStride / 2;
      }
    }
    return best;
  }

  void begin_stretch(std::int64_t first, bool drifted) {
    const int frames = far_.block_frames();
    stretches_.push_back({first * frames, std::max(first, now_) * frames, lag_ * frames, drifted});
  }

  Scale scale_;
  const Fingerprint& far_;
  const Fingerprint& microphone_;
  std::int64_t window_;

  std::int64_t now_ = 0;  // The window's start.
  std::vector<Print> heard_;
  std::int64_t lag_ = 0;
  std::int64_t confirmed_ = 0;  // The last window that showed it.
  std::vector<Stretch> stretches_;
  Course course_;
};

}  // namespace

std::vector<Stretch> find_offsets(const Fingerprint& far, const Fingerprint& microphone,
                                  Progress&& progress) {
  const std::vector<Stretch> found = Search(far, microphone, kShort).run(progress);
  return found.empty() ? Search(far, microphone, kLong).run(progress) : found;
}

}  // namespace stereodecorr::programs::cancel
