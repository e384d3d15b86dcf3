// The overlap-add engine: runs a new pair of all-pass filters in every window, without buffering.

#ifndef STEREODECORR_FILTER_STAGE_H_
#define STEREODECORR_FILTER_STAGE_H_

#include <array>

#include "all_pass.h"
#include "kernels/filter.h"
#include "kernels/samples.h"

namespace stereodecorr {

/// How one window hands over to the next during a hop.
struct Overlap {
  /// The paper's weighted overlap-add: Vorbis windows before and after filters that start from
  /// rest. The synthesis window is delayed with the audio, and both slopes are that delay shorter
  /// than the hop, so that no more than two windows ever sound.
  static Overlap weighted(int hop_frames, int delay_frames);

  /// A cross-fade after the filters, the new one taking over the old one's state. It suits any
  /// delays, and a filter that does not change stays exactly all-pass.
  static Overlap cross_fade(int hop_frames);

  bool starts_from_rest;
  Samples analysis_fall;
  Samples analysis_rise;
  Samples synthesis_sum;
  Samples synthesis_rise;

 private:
  Overlap(int hop_frames, bool from_rest);
};

class FilterStage {
 public:
  FilterStage(int hop_frames, int max_delay_frames);

  /// Starts a stream, as if a window with these filters had begun a hop ago in silence.
  void reset(const AllPassPair& filters);

  /// Begins a window. The hop's input is stored at `input`, and `noise` is added to its output.
  /// Both, and `overlap`, must last for the hop.
  void begin_hop(const AllPassPair& filters, const Overlap& overlap, std::array<float*, 2> input,
                 std::array<const float*, 2> noise);

  /// Filters the hop's frames from `start` on, in place.
  void process(int start, int count, float* left, float* right) {
    filter_frames(hop_, start, count, left, right);
  }

 private:
  int hop_frames_;
  int max_delay_frames_;
  std::array<Samples, 2> ending_state_;
  std::array<Samples, 2> beginning_state_;
  FilterHop hop_;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_FILTER_STAGE_H_
