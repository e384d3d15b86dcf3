#include "canceller/alignment/played_history.h"

#include "canceller/kernels/vectors.h"
#include "dsp/silence.h"
#include "dsp/windows.h"

namespace stereodecorr::echo {

namespace {

namespace constants = tuning::alignment;

// An echo may come a little before its cause, by the streams' clocks.
constexpr int kBlocksAhead = 3;
// Bounds the work of a block, when playback has come late or the microphones have made a step.
constexpr int kMostBlocksAtOnce = 6;

}  // namespace

int PlayedHistory::lags(const Blocks& blocks) {
  return blocks.count(constants::kLatestSeconds - constants::kEarliestSeconds);
}

PlayedHistory::PlayedHistory(Workspace& workspace, int loudspeakers)
    : workspace_(&workspace),
      bands_(workspace.blocks),
      window_(workspace.blocks.size),
      samples_(workspace.blocks.size, 1),
      spectra_(1, loudspeakers, workspace.blocks.row),
      fine_(workspace.blocks, loudspeakers),
      white_(workspace.blocks, loudspeakers, lags(workspace.blocks)) {
  const Blocks& blocks = workspace.blocks;
  static_assert(std::size(tuning::features::kSpanEndSeconds) == RecentPlayback::kSpans);
  for (int span = 0; span < RecentPlayback::kSpans; ++span) {
    edges_[span + 1] = blocks.count(tuning::features::kSpanEndSeconds[span]);
  }
  size_ = lags(blocks) + edges_.back();
  entries_.resize(size_ + 1);
  fines_.resize(size_ + 1);
  for (int n = 0; n < blocks.size; ++n) {
    const double edge = std::min(n + 0.5, blocks.size - n - 0.5) / blocks.size;
    window_[n] = static_cast<float>(hann_window(std::min(1.0, edge / constants::kTaperShare) / 2));
  }
  reset();
}

void PlayedHistory::reset() {
  white_.restart(first_ = 0);
  fine_.reset();
  ahead_ = std::llround(-constants::kEarliestSeconds * workspace_->blocks.rate_hz);
}

int PlayedHistory::first_lag() const {
  return static_cast<int>(std::ceil(static_cast<double>(-ahead_) / workspace_->blocks.frames));
}

void PlayedHistory::advance(Playback& playback, std::int64_t number, double delay) {
  const Blocks& blocks = workspace_->blocks;
  const double seconds = delay / blocks.rate_hz;
  const double earliest = std::clamp(constants::kEarliestSeconds,
                                     seconds + constants::kRangeMarginSeconds +
                                         constants::kEarliestSeconds - constants::kLatestSeconds,
                                     seconds - constants::kRangeMarginSeconds);
  ahead_ =
      std::clamp<std::int64_t>(std::llround(-earliest * blocks.rate_hz), ahead_ - 1, ahead_ + 1);
  number_ = number;
  playback.set_horizon((number + 1) * blocks.frames + ahead_);

  if (const std::int64_t oldest = number - first_lag() - lags(blocks) + 1; white_.next() < oldest) {
    white_.restart(first_ = oldest);
  }
  for (int taken = 0;
       taken < kMostBlocksAtOnce && (white_.next() + 1) * blocks.frames <= playback.end();
       ++taken) {
    take_block(playback);
  }
}

void PlayedHistory::follow_step(std::int64_t frames, double delay) {
  const Blocks& blocks = workspace_->blocks;
  const std::int64_t moved = std::llround(static_cast<double>(frames) / blocks.frames);
  const std::int64_t next = number_ - std::llround(delay / blocks.frames);
  const std::int64_t oldest = std::max(first_, white_.next() - size_) - moved;
  first_ = white_.next() - moved < next ? next : std::min(oldest, next);
  turn_ = place_of(moved);
  white_.restart(next);
}

STEREODECORR_WIDE void PlayedHistory::take_block(const Playback& playback) {
  const Blocks& blocks = workspace_->blocks;
  float* const samples = samples_.data();
  float* const emphasised = workspace_->frame.data();
  const RowOut power(workspace_->spectrum.re(), blocks.row);
  std::ranges::fill(power, 0.0F);
  float energy = 0;
  for (int c = 0; c < playback.loudspeakers(); ++c) {
    playback.copy(c, (white_.next() + 1) * blocks.frames - blocks.size - 1, blocks.size + 1,
                  samples - 1);
    const float* const block = samples + blocks.size - blocks.frames;
    energy += dot(block, block, blocks.frames);
    fine_.add(c, block);
    const SpectrumOut spectrum = spectra_[0][c];
    if (is_silent(samples - 1, blocks.size + 1)) {
      spectrum.clear();
      continue;
    }
    emphasise(samples, blocks.size, blocks.emphasis, emphasised);
    multiply(emphasised, window_.data(), blocks.size, emphasised);
    workspace_->forward(spectrum);
    add_scaled(spectrum.re(), spectrum.re(), blocks.row, power.data());
    add_scaled(spectrum.im(), spectrum.im(), blocks.row, power.data());
  }
  multiply(power.data(), workspace_->to_sample_power.data(), blocks.row, power.data());
  const int place = place_of(white_.next());
  entries_[place] = {energy / static_cast<float>(blocks.frames), bands_.gather(power)};
  fines_[place] = fine_.analyse();
  white_.add(spectra_[0]);
}

int PlayedHistory::place_at(int lag) const {
  const std::int64_t wanted = number_ - lag;
  const bool kept = wanted >= std::max(first_, white_.next() - size_) && wanted < white_.next();
  return kept ? place_of(wanted) : size_;
}

STEREODECORR_WIDE const RecentPlayback& PlayedHistory::recent(double strongest, double earliest) {
  const auto arrival = static_cast<int>(std::lround(earliest / workspace_->blocks.frames));
  recent_.loudest = 0;
  // Dividing for each block's place in the ring would cost more than adding its bands.
  const std::int64_t at_arrival = number_ - arrival + 1;
  const std::int64_t oldest = std::max(first_, white_.next() - size_);
  const auto sum_of = [&](int from, int to) {
    Banded total{};
    std::int64_t block = std::max(oldest, at_arrival - to + 1);
    const std::int64_t end = std::min(white_.next(), at_arrival - from + 1);
    for (int at = place_of(block); block < end; ++block, at = at + 1 < size_ ? at + 1 : 0) {
      add_values(entries_[at].power.data(), kBands, total.data());
      recent_.loudest = larger(recent_.loudest, entries_[at].mean_square);
    }
    return total;
  };
  recent_.fine = fine(static_cast<int>(std::lround(strongest / workspace_->blocks.frames)));
  recent_.total = sum_of(-kBlocksAhead, 0);
  for (int span = 0; span < RecentPlayback::kSpans; ++span) {
    Banded& power = recent_.spans[span] = sum_of(edges_[span], edges_[span + 1]);
    add_values(power.data(), kBands, recent_.total.data());
    scale_values(1 / static_cast<float>(edges_[span + 1] - edges_[span]), kBands, power.data());
  }
  return recent_;
}

bool PlayedHistory::only_background() const {
  namespace caution = tuning::caution;
  const int count = workspace_->blocks.count(caution::kSteadySeconds);
  // Playback may come ahead of the microphones, or late.
  const auto newest =
      static_cast<int>(std::max<std::int64_t>(-kBlocksAhead - 1, number_ + 1 - white_.next()));
  const bool soft = recent_.loudest < caution::kSoftBackground;
  float softest = HUGE_VALF;
  float change = soft ? 2 * caution::kNoisyChange : 0;  // Its first frames are mostly silence.
  for (int lag = newest; lag < newest + count; ++lag) {
    const float before = entries_[place_at(lag + 1)].mean_square;
    if (soft && before == 0 &&
        (lag > newest || recent_.loudest == entries_[place_at(lag)].mean_square)) {
      break;
    }
    softest = smaller(softest, larger(entries_[place_at(lag)].mean_square, before));
    const FineStructure::Row& row = fine(lag).change;
    change += dot(row.data(), row.data(), FineStructure::kBins) / FineStructure::kBins -
              caution::kNoisyChange;
  }
  return recent_.loudest < smaller(caution::kLoudestBackground, caution::kSteadyRatio * softest) &&
         change >= 0;
}

bool PlayedHistory::holds_notes() const {
  const Blocks& blocks = workspace_->blocks;
  const int gap = blocks.count(tuning::magnitudes::kNoteSeconds);
  float same = 0;
  float whole = 0;
  for (int lag = 0; lag < blocks.count(constants::kLatestSeconds); ++lag) {
    const float* const now = fine(lag).detail.data();
    const float* const before = fine(lag + gap).detail.data();
    same += dot(now, before, FineStructure::kBins);
    whole +=
        std::sqrt(dot(now, now, FineStructure::kBins) * dot(before, before, FineStructure::kBins));
  }
  return same > tuning::magnitudes::kHeldShare * whole;
}

int PlayedHistory::bins_played() const {
  const float trace = tuning::filter::kTraceShare * std::ranges::max(recent_.total);
  int end = kBands;
  while (end > 0 && recent_.total[end - 1] <= trace) {
    --end;
  }
  return bands_.centre(end);
}

}  // namespace stereodecorr::echo
