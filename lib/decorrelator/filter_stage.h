// The overlap-add engine: runs a new pair of all-pass filters in every window, without buffering.

#ifndef STEREODECORR_DECORRELATOR_FILTER_STAGE_H_
#define STEREODECORR_DECORRELATOR_FILTER_STAGE_H_

#include <array>

#include "decorrelator/all_pass.h"
#include "decorrelator/kernels/filter.h"
#include "dsp/samples.h"

namespace stereodecorr {

/// How one window hands over to the next during a hop. `FilterHop` explains the tables.
struct Overlap {
  explicit Overlap(int hop_frames);

  Samples analysis_fall;
  Samples analysis_rise;
  Samples synthesis_sum;
  Samples synthesis_rise;
};

/// The tables that all pairs of a stream share.
struct FilterTables {
  FilterTables(int hop_frames, int scal_delay_frames);

  /// Between SCAL filters, the paper's weighted overlap-add: Vorbis windows before and after
  /// filters that start from rest. The synthesis window is delayed with the audio, and both slopes
  /// are that delay shorter than the hop, so that no more than two windows ever sound.
  Overlap weighted;

  /// Between any others, a cross-fade after the filters, which suits any two delays. The new filter
  /// starts from rest behind a short analysis slope. A mirrored filter that follows another takes
  /// over its state instead: these filters are long, and an analysis window would lag by their
  /// group delay and ripple the level of tones in every hop.
  Overlap cross_fade;
};

class FilterStage {
 public:
  FilterStage(int hop_frames, int max_delay_frames);

  /// Starts a stream, as if a window with these filters had begun a hop ago in silence.
  void reset(const AllPassPair& filters, Family family);

  /// Begins a window. `input` holds the last hop's input and is to receive this one's; `noise` is
  /// added to the output. Both, and `tables`, must last for the hop.
  void begin_hop(const AllPassPair& filters, Family family, const FilterTables& tables,
                 std::array<float*, 2> input, std::array<const float*, 2> noise);

  /// Filters the hop's frames from `start` on, in place. If it returns true, no output is beyond
  /// full scale.
  bool process(int start, int count, float* left, float* right) {
    return filter_frames(hop_, start, count, left, right);
  }

 private:
  struct Memory {
    Memory(int hop_frames, int delay_frames)
        : state(hop_frames, 2 * delay_frames), feedback(hop_frames + delay_frames) {}
    Samples state;  // The kernels read up to two delays back, but use only one.
    Samples feedback;
  };

  int hop_frames_;
  int max_delay_frames_;
  std::array<Memory, 2> ending_;
  std::array<Memory, 2> beginning_;
  std::array<bool, 2> was_silent_{};  // The input of the hop before last.
  Family last_family_ = Family::kOther;
  FilterHop hop_;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_FILTER_STAGE_H_
