// What the loudspeakers played, analysed once for each block and kept for every delay at which its
// echo could come. A lag counts blocks back from the microphones' present one.

#ifndef STEREODECORR_CANCELLER_ALIGNMENT_PLAYED_HISTORY_H_
#define STEREODECORR_CANCELLER_ALIGNMENT_PLAYED_HISTORY_H_

#include <array>
#include <cstdint>
#include <vector>

#include "canceller/alignment/fine_structure.h"
#include "canceller/alignment/lag_finder.h"
#include "canceller/bands.h"
#include "canceller/blocks.h"
#include "canceller/playback.h"

namespace stereodecorr::echo {

/// The last second of playback, as it lies before the echo in the present block.
struct RecentPlayback {
  static constexpr int kSpans = 15;

  /// The mean power over spans of time that grow with their age. The first is just before the echo.
  std::array<Banded, kSpans> spans{};
  /// The sum of the power of all their blocks, and of the next few.
  Banded total{};
  /// The mean square of the loudest of those blocks.
  float loudest = 0;
  /// Of the frame whose strongest echo arrives now.
  FineStructure::Frame fine{};
};

class PlayedHistory {
 public:
  /// How many lags are searched.
  static int lags(const Blocks& blocks);

  /// `workspace` must outlive it.
  PlayedHistory(Workspace& workspace, int loudspeakers);

  void reset();

  /// How far beyond the end of a microphone's block the playback is looked at, in frames. It
  /// changes by one at most in a block.
  std::int64_t ahead() const { return ahead_; }

  /// Begins block `number`: keeps the range around the filter's delay, and takes in the playback.
  void advance(Playback& playback, std::int64_t number, double delay);

  /// The microphones have made a step of this many frames. The entries move along, as far as whole
  /// blocks allow; the white frames must be exact, and are made again from the echo's `delay` on.
  void follow_step(std::int64_t frames, double delay);

  std::int64_t number() const { return number_; }
  int first_lag() const;

  const WhiteFrames& white() const { return white_; }

  /// Silence, if that playback has not come.
  const FineStructure::Frame& fine(int lag) const { return fines_[place_at(lag)]; }

  /// For an echo whose strongest and earliest arrivals come after this many frames. It stays until
  /// the next call.
  const RecentPlayback& recent(double strongest, double earliest);

  /// Whether the newest playback is steady noise, with nothing in recent() that stands out of it.
  bool only_background() const;

  /// Whether the last second's partials stayed in place for longer than those of speech do.
  bool holds_notes() const;
  /// The bins in which that has more than a trace of sound.
  int bins_played() const;

 private:
  struct Entry {
    float mean_square;
    Banded power;
  };

  void take_block(const Playback& playback);
  int place_at(int lag) const;
  int place_of(std::int64_t block) const { return wrapped(block + turn_, size_); }

  Workspace* workspace_;
  Bands bands_;
  std::array<int, RecentPlayback::kSpans + 1> edges_{};  // Of the spans, in blocks.
  Samples window_;
  Samples samples_;
  Spectra spectra_;
  FineStructure fine_;
  WhiteFrames white_;
  // Two rings, since every block runs through all of each. After the last place comes silence.
  std::vector<Entry> entries_;
  std::vector<FineStructure::Frame> fines_;
  int size_ = 0;
  RecentPlayback recent_;
  std::int64_t first_ = 0;  // The oldest block since a gap.
  std::int64_t turn_ = 0;   // Of the ring of entries, by steps.
  std::int64_t number_ = 0;
  std::int64_t ahead_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_ALIGNMENT_PLAYED_HISTORY_H_
