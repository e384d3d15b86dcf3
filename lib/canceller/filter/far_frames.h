// The loudspeakers as the filters see them: the latest frames, delayed to meet their echo.

#ifndef STEREODECORR_CANCELLER_FILTER_FAR_FRAMES_H_
#define STEREODECORR_CANCELLER_FILTER_FAR_FRAMES_H_

#include <vector>

#include "canceller/blocks.h"
#include "canceller/playback.h"

namespace stereodecorr::echo {

class FarFrames {
 public:
  /// Keeps `depth` frames. For an early arrival, it keeps up to `most_leading` newer ones as well,
  /// in `spare` more places and then in those of the oldest. `workspace` must outlive it.
  FarFrames(Workspace& workspace, int loudspeakers, int depth, int most_leading = 0, int spare = 0);

  void reset();

  /// Adds the frame that ends at this position of the playback. Recent frames that were not wholly
  /// there are read again, if more has come.
  void advance(Playback& playback, double end, double step);

  /// Replaces every frame, as if the last advance() had been to `end`. The older ones are silent
  /// until the next few blocks have read them.
  void jump(Playback& playback, double end, double step, int lead = 0);

  int loudspeakers() const { return loudspeakers_; }
  /// The newest frame has the age -lead().
  int lead() const { return lead_; }
  bool has(int age) const {
    return age < 0 ? age >= -lead_ && age < leading_.size - lead_ : age < main_.size;
  }

  /// The emphasised spectrum of each loudspeaker, `age` blocks ago.
  SpectraIn spectra(int age) const { return spectra_[slot(age)]; }

  /// For each bin, up to 1: how much of what the latest frames seem to teach a filter is new.
  RowIn innovation() const { return innovation_; }

  /// The power of the loudest frame: 0 if all are digital silence.
  double power() const { return power_; }

  /// Whether the frame of `age` blocks ago is digital silence...
  bool silent(int age) const { return frames_[slot(age)].power == 0; }
  /// ...or mere background to the far end's talk.
  bool faint(int age) const {
    return frames_[slot(age)].power <= tuning::filter::kFaintShare * loudest_;
  }

  /// The bins that have more than a trace of sound: all, unless it is told otherwise.
  int bins() const { return bins_; }
  void set_bins(int bins);

  /// Whether any frame is louder than the rounding of 16 bits.
  bool sounding() const;

  /// The most that power() has been in the last minutes.
  double loudest() const { return loudest_; }

 private:
  struct Frame {
    double end = 0;
    double step = 1;
    double power = 0;
    std::int64_t known_until = INT64_MAX;  // Where the playback ended, if that was too early.
  };

  struct Ring {
    int slot(int age) const { return first + newest + age - (newest + age < size ? 0 : size); }

    int first = 0;
    int size = 0;
    int newest = 0;
  };

  int slot(int age) const {
    assert(has(age));
    return age < 0 ? leading_.slot(age + lead_) : main_.slot(age);
  }
  // The frames in the order in which they matter.
  int age_in_turn(int turn) const { return turn < main_.size ? turn : turn - main_.size - lead_; }
  void discount_repeats();
  void discount_differences();
  void follow_loudest();
  void catch_up(Playback& playback);
  void read(Playback& playback, int slot, bool is_new);

  Workspace* workspace_;
  int loudspeakers_;
  int depth_;
  int most_leading_;
  int lead_ = 0;
  Ring main_;
  Ring leading_;
  std::vector<Frame> frames_;
  Spectra spectra_;
  std::vector<Offset> offsets_;
  Samples samples_;
  Rows repeats_;   // The recent correlation of frames with earlier ones, and the power of both.
  Rows relation_;  // Likewise between the first two loudspeakers, and the power of each.
  Samples innovation_;
  int bins_;
  double power_ = 0;
  double loudest_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_FILTER_FAR_FRAMES_H_
