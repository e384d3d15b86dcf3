// Each lag that fits somewhere is held against every window, and pays for those in which another
// fits clearly better: there something sounds that does not repeat. Neighbouring parts become one
// if a single lag does for both. Times and lags count the fingerprints' blocks.

#include "repeats.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace stereodecorr::programs::cancel {
namespace {

// In so many windows of a part, spread over its length, every lag is tried. The right one may lie
// outside the far end in some.
constexpr std::size_t kProbes = 5;
// By how the blocks fall, a repeat may have only this share of another's score.
constexpr double kRivalShare = 0.6;
// Lags this close are the same, as far as drift is followed.
constexpr std::int64_t kSameLag = 2;
// Equally good lags differ by less than this share of their fit and one standard deviation.
constexpr double kEqualShare = 0.07;
// Where nothing else decides, the lag wins that has the far end there for longest.
constexpr double kAbsenceShare = 0.01;
// The share of a fit that a repeat is presumed to have where none can be tried.
constexpr double kUntriedShare = 0.8;
// A window that lacks only this part of the far end still fits as well as a whole one.
constexpr std::int64_t kSpareDivisor = 8;

// A loop teaches the canceller only its own few notes. So it rehearses on the sound that repeats
// least within this time, which is short enough for the drift to be bridged.
constexpr double kLessonSeconds = 120;

// A window's start, and all drift since the microphone's.
struct Slip {
  std::int64_t time;
  std::int64_t blocks;
};

// From one dropout to the next. A base is a lag less that drift.
struct Part {
  std::size_t first_stretch = 0;
  std::size_t end_stretch = 0;
  std::int64_t base = 0;
  std::vector<Slip> slips;           // For each window.
  std::vector<std::int64_t> rivals;  // The bases that fit here, its own too.
  std::vector<double> misfits;       // For the rivals of all parts.
  std::vector<double> usual_fits;    // Of a wrong repeat, for each window.
};

// Parts that have become one.
struct Run {
  std::span<const Part> parts;
  std::vector<double> misfits;
  std::int64_t base = 0;
};

void add_new(std::vector<std::int64_t>& bases, std::int64_t base) {
  if (std::ranges::none_of(bases, [&](auto other) { return std::abs(other - base) <= kSameLag; })) {
    bases.push_back(base);
  }
}

class Repeats {
 public:
  Repeats(const Fingerprint& far, const Fingerprint& microphone, const Course& course,
          std::vector<Stretch> stretches)
      : far_(far), microphone_(microphone), course_(course), stretches_(std::move(stretches)) {}

  std::vector<Stretch> settle() {
    divide();
    if (std::ranges::all_of(parts_, [](const Part& part) { return part.rivals.size() == 1; })) {
      return stretches_;
    }
    for (const Part& part : parts_) {
      for (const std::int64_t base : part.rivals) {
        add_new(bases_, base);
      }
    }
    for (Part& part : parts_) {
      judge(part);
    }
    std::vector<Run> runs;
    for (auto part = parts_.begin(); part != parts_.end();) {
      const auto first = part;
      std::vector<double> misfits = part->misfits;
      while (++part != parts_.end() && join(misfits, *std::prev(part), *part)) {
      }
      runs.push_back({{first, part}, misfits, choose({first, part}, misfits)});
    }
    for (std::size_t i = runs.size() - 1; i > 0; --i) {
      approach(runs[i - 1], runs[i].base);
    }
    for (std::size_t i = 0; i < runs.size(); ++i) {
      if (i > 0) {
        approach(runs[i], runs[i - 1].base);
      }
      move(runs[i].parts, runs[i].base);
    }
    return stretches_;
  }

 private:
  void divide() {
    std::int64_t slip = 0;
    auto point = course_.lags.begin();
    for (std::size_t first = 0, end = 0; first < stretches_.size(); first = end) {
      while (++end < stretches_.size() && stretches_[end].drifted) {
      }
      Part& part = parts_.emplace_back();
      part.first_stretch = first;
      part.end_stretch = end;
      part.base = stretches_[first].offset / far_.block_frames() - slip;
      part.rivals = {part.base};
      const std::int64_t start = stretches_[first].first / far_.block_frames();
      const std::int64_t stop = end < stretches_.size()
                                    ? stretches_[end].first / far_.block_frames()
                                    : microphone_.blocks();
      std::vector<Slip> shown;
      for (std::int64_t time = start; time + course_.window / 2 < stop; time += course_.window) {
        for (; point != course_.lags.end() && point->time <= time && point->stretch < end;
             ++point) {
          if (point->stretch >= first) {
            slip = point->lag - part.base;
            shown.push_back({point->time, slip});
          }
        }
        part.slips.push_back({std::min(time, std::max(start, stop - course_.window)), slip});
      }
      probe(part, shown.empty() ? part.slips : shown);
    }
  }

  void probe(Part& part, std::span<const Slip> windows) const {
    const std::size_t count = std::min(kProbes, windows.size());
    for (std::size_t i = 0; i < count; ++i) {
      const auto [time, slip] =
          windows[i * (windows.size() - 1) / std::max<std::size_t>(count - 1, 1)];
      std::vector<Peak> peaks = scores(microphone_.read(time, course_.window), time, far_, slip,
                                       far_.blocks_in(kFarthestOffsetSeconds));
      const double least = std::max(course_.confirmed, kRivalShare * highest(peaks).score);
      const std::int64_t apart = far_.blocks_in(kOneEchoSeconds);
      for (const Peak& peak : distinct(std::move(peaks), least, apart)) {
        if (std::abs(peak.lag - slip - part.base) >= apart) {
          add_new(part.rivals, peak.lag - slip);
        }
      }
    }
  }

  // The scores of three neighbouring lags together hardly depend on how the blocks fall. None if
  // the far end is not there for nearly the whole window.
  std::optional<double> fit(std::span<const Print> heard, std::int64_t time,
                            std::int64_t lag) const {
    const std::int64_t spare = std::ssize(heard) / kSpareDivisor;
    if (time - lag < -spare || time - lag + std::ssize(heard) > far_.blocks() + spare) {
      return std::nullopt;
    }
    const std::vector<Peak> peaks = scores(heard, time, far_, lag, kSameLag + 1);
    double best = 0;
    for (std::size_t i = 2; i < peaks.size(); ++i) {
      best = std::max(best, (peaks[i - 2].score + peaks[i - 1].score + peaks[i].score) / 2);
    }
    return best;
  }

  void judge(Part& part) const {
    part.misfits.resize(bases_.size());
    for (const auto [time, slip] : part.slips) {
      const std::vector<Print> heard =
          microphone_.read(time, std::min(course_.window, microphone_.blocks() - time));
      std::vector<double> fits;
      for (const std::int64_t base : part.rivals) {
        if (const std::optional<double> value = fit(heard, time, base + slip)) {
          fits.push_back(*value);
        }
      }
      std::ranges::sort(fits, std::greater{});
      const double usual = fits.size() > 1 ? fits[fits.size() / 2] : 0;
      part.usual_fits.push_back(usual);
      if (fits.empty() || fits.front() < course_.confirmed) {
        continue;
      }
      // Where the far end is not there, a lag does about as well as a wrong repeat.
      const bool untried = fits.size() == 1 && part.rivals.size() > 1;
      const double presumed = untried ? kUntriedShare * fits.front() : usual;
      const double enough = (1 - kEqualShare) * fits.front() - 1;
      for (std::size_t i = 0; i < bases_.size(); ++i) {
        const std::optional<double> value = fit(heard, time, bases_[i] + slip);
        part.misfits[i] += std::max(0.0, enough - value.value_or(presumed)) +
                           (value ? 0 : kAbsenceShare * fits.front());
      }
    }
  }

  // A dropout must explain more than chance does in one window.
  bool join(std::vector<double>& misfits, const Part& last, const Part& next) const {
    std::vector<double> both = misfits;
    std::ranges::transform(both, next.misfits, both.begin(), std::plus{});
    if ((last.rivals.size() == 1 && next.rivals.size() == 1) ||
        std::ranges::min(both) >
            std::ranges::min(misfits) + std::ranges::min(next.misfits) + course_.confirmed) {
      return false;
    }
    misfits = both;
    return true;
  }

  // The search's own choice stands unless another is better.
  std::int64_t choose(std::span<const Part> parts, const std::vector<double>& misfits) const {
    const Part& part = parts.front();
    const auto distance = [&](std::int64_t base) { return std::abs(base - part.base); };
    const auto own = std::ranges::min_element(bases_, {}, distance) - bases_.begin();
    const auto best = std::ranges::min_element(misfits) - misfits.begin();
    const bool repeats = parts.size() > 1 || part.rivals.size() > 1;
    return repeats && misfits[best] < misfits[own] ? bases_[best] : part.base;
  }

  // Of the bases that fit equally, the one nearest to a neighbour's makes the shortest dropout.
  void approach(Run& run, std::int64_t neighbour) const {
    const double enough = std::ranges::min(run.misfits) + kAbsenceShare * course_.confirmed;
    const std::vector<std::int64_t>& rivals = run.parts.front().rivals;
    for (std::size_t i = 0; i < bases_.size() && rivals.size() > 1; ++i) {
      if (run.misfits[i] < enough &&
          std::abs(bases_[i] - neighbour) < std::abs(run.base - neighbour)) {
        run.base = bases_[i];
      }
    }
  }

  // The start of the window before the one in which this base most surpasses a wrong repeat.
  std::optional<std::int64_t> find_lesson(std::span<const Part> parts, std::int64_t base) const {
    const std::int64_t start = stretches_[parts.front().first_stretch].first / far_.block_frames();
    std::optional<std::int64_t> lesson;
    double most = course_.confirmed / 2;
    for (const Part& part : parts) {
      for (std::size_t i = 0; i < part.slips.size() && part.rivals.size() > 1; ++i) {
        const auto [time, slip] = part.slips[i];
        if (time > start + far_.blocks_in(kLessonSeconds)) {
          return lesson;
        }
        const double own =
            fit(microphone_.read(time, course_.window), time, base + slip).value_or(0);
        if (part.usual_fits[i] > 0 && own - part.usual_fits[i] > most) {
          most = own - part.usual_fits[i];
          lesson = std::max(start, time - course_.window);
        }
      }
    }
    return lesson;
  }

  void move(std::span<const Part> parts, std::int64_t base) {
    const std::int64_t frames = far_.block_frames();
    const std::size_t first = parts.front().first_stretch;
    for (const Part& part : parts) {
      const std::int64_t step = std::abs(base - part.base) > kSameLag ? base - part.base : 0;
      for (std::size_t i = part.first_stretch; i < part.end_stretch; ++i) {
        Stretch& stretch = stretches_[i];
        stretch.offset += step * frames;
        stretch.first_echo = std::max(stretch.first_echo, stretch.offset);
        stretch.drifted = i > first;
      }
    }
    Stretch& stretch = stretches_[first];
    if (const std::optional<std::int64_t> lesson = find_lesson(parts, base)) {
      stretch.first_echo = *lesson * frames;
    }
    stretch.reused =
        first > 0 && parts.front().rivals.size() > 1 &&
        stretch.first - stretches_[first - 1].offset > (far_.blocks() - course_.window) * frames;
  }

  const Fingerprint& far_;
  const Fingerprint& microphone_;
  const Course& course_;
  std::vector<Stretch> stretches_;
  std::vector<Part> parts_;
  std::vector<std::int64_t> bases_;
};

}  // namespace

std::vector<Stretch> settle_repeats(const Fingerprint& far, const Fingerprint& microphone,
                                    const Course& course, std::vector<Stretch> stretches) {
  return Repeats(far, microphone, course, std::move(stretches)).settle();
}

}  // namespace stereodecorr::programs::cancel
