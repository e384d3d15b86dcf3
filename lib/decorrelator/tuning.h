// Every constant that shapes the sound, in seconds, hertz and decibels. docs/methods.md explains
// how they work together.

#ifndef STEREODECORR_DECORRELATOR_TUNING_H_
#define STEREODECORR_DECORRELATOR_TUNING_H_

#include <array>

namespace stereodecorr::tuning {

/// Both stages start a window this often.
inline constexpr double kHopSeconds = 0.010;
/// A cross-fade waits for this share of the hop, while the new filter settles. Without the wait,
/// its transient would sound as a faint click.
inline constexpr double kFadeWait = 0.2;
/// Between the two bands in which the sound is watched.
inline constexpr double kSplitHz = 1500;

namespace scal {

/// One sample at the paper's rate: the unit of its z^-1, and of a step in order.
inline constexpr double kSampleSeconds = 1.0 / 44100;
/// The range of the order N that reproduces the paper's results.
inline constexpr double kMinOrderSeconds = 5 * kSampleSeconds;
inline constexpr double kMaxOrderSeconds = 10 * kSampleSeconds;
/// The paper's ε: how far the poles stay from the unit circle.
inline constexpr float kStabilityMargin = 0.02F;
/// The paper's r_max: the largest step of α from one window to the next.
inline constexpr float kMaxDepthStep = 0.6F;

}  // namespace scal

namespace mirrored {

/// The bulk delay. It bounds the length of the filter.
inline constexpr double kDelaySeconds = 0.001;
/// The time that the taps cover. More would sharpen the corner, but the rest of the delay is what
/// lets the recursion run 16 samples at a time at 48 kHz.
inline constexpr double kSpanSeconds = kDelaySeconds * 2 / 3;
/// Taps come no more often than this, so their cost does not grow with the rate. The price is
/// that the spared band repeats around its multiples, where nobody hears.
inline constexpr double kMaxTapRateHz = 24000;
/// The Kaiser window of the band split: more is flatter, less is sharper.
inline constexpr double kKaiserBeta = 2.3;

/// What `tilt` sets. Between rows the values are interpolated.
struct Shape {
  float tilt;
  float corner_hz;   // Between the low band and the high band.
  float low_depth;   // |P| in the low band when it is fully active.
  float high_depth;  // |P| in the high band. At 0.58 a mono downmix would lose 3 dB on average.
};
inline constexpr std::array<Shape, 5> kShapes = {{
    {0.0F, 650, 0.5F, 0.57F},
    {0.3F, 880, 0.42F, 0.57F},
    {0.7F, 1280, 0.21F, 0.535F},
    {0.95F, 1950, 0.025F, 0.49F},
    {1.0F, 2400, 0.0F, 0.48F},
}};

/// `tilt` moves by at most this in a hop, which keeps the transient of a new filter small.
inline constexpr float kMaxTiltStep = 0.25F;

/// The high band's phase pattern turns this often when the band is fully active...
inline constexpr float kHighTurnHz = 9.0F;
/// ...and at this share of that on steady tones, which a fast turn would make warble.
inline constexpr float kHighTurnWhenSteady = 0.24F;
/// A slow turn averages little in a downmix, so steady tones get only this share of the depth.
inline constexpr float kHighDepthWhenSteady = 0.83F;
/// Each step is off by up to this share, so that the motion never repeats.
inline constexpr float kHighTurnJitter = 0.3F;

/// The low band's pattern jumps about, too fast for the ear to follow as a moving image.
inline constexpr float kLowTurnHz = 35.0F;
inline constexpr float kLowTurnJitter = 1.4F;
/// That would roughen steady tones, so they get only this share of the depth.
inline constexpr float kLowDepthWhenSteady = 0.1F;
/// A filter this short cannot shift the lowest frequencies by 90 degrees. This makes up for some.
inline constexpr float kLowQuadratureGain = 1.35F;

/// Channels of different pairs do not move against each other, so surround needs more depth.
inline constexpr float kSurroundDepthGain = 1.25F;
/// Pairs after the first turn at other rates, up to this factor either way, or they would keep
/// step.
inline constexpr float kSurroundTurnSpread = 1.6F;

}  // namespace mirrored

namespace depth {

/// The time from no depth to all of it, and back. Too little depth lets echo through, and too much
/// costs only a moment of it.
inline constexpr double kRiseSeconds = 0.04;
inline constexpr double kFallSeconds = 0.2;
/// A canceller's request outranks lower ones for this long, since they may be another's...
inline constexpr double kStandSeconds = 0.5;
/// ...and lapses when none has come for this long.
inline constexpr double kLapseSeconds = 1;

}  // namespace depth

namespace teaching {

/// Steady tones teach a canceller nothing about the room, and changing them only unsettles its
/// filter. So a request is served in full if the spectrum has lately changed by the second of
/// these, as an activity before loudness counts, and not at all below the first. Speech gives 0.8.
inline constexpr float kSteadyChange = 0.2F;
inline constexpr float kVariedChange = 0.4F;
inline constexpr double kChangeSeconds = 2;
/// The reason stays "learning" for this long after a copy, or it would change with each syllable.
inline constexpr double kCopyHoldSeconds = 3;

}  // namespace teaching

namespace crossfeed {

/// The copy's amplitude at most, 20 dB under its source. A setting that changes the low band by
/// less gets no more than that.
inline constexpr float kGain = 0.1F;
/// Its turning would roughen a steady tone, so that gets only this share.
inline constexpr float kGainWhenSteady = 0.5F;
/// It turns too fast for the ear to follow, and its sum with the source does not beat. The jitter
/// parts the copies of different channels within a few hops.
inline constexpr float kTurnHz = 45;
inline constexpr float kTurnJitter = 0.5F;
/// Opposite phase shifts teach less the softer one channel is. So a channel gets all of the copy
/// below this share of the source's power, and none above the next.
inline constexpr float kSoftShare = 0.15F;
inline constexpr float kLoudShare = 0.4F;
/// A sound of its own teaches more than a copy. It counts this many times, so the copy then comes
/// only where it would be the louder.
inline constexpr float kOwnSoundWeight = 30;
/// The memory of those powers, about a syllable.
inline constexpr double kLevelSeconds = 0.1;
/// Another channel becomes the source at this many times its power.
inline constexpr float kTakeOver = 2;

}  // namespace crossfeed

namespace likeness {

/// The memory of each bin's phase between the channels. It bounds how soon a talker is noticed.
inline constexpr double kMemorySeconds = 0.08;
/// A band is alike above this mean square of its bins' mean phasors. Unrelated sounds give 0.07,
/// and one talker in a room, at two microphones, more than twice that. The low band needs the
/// higher bar: it has fewer bins, and two voices may share a harmonic there.
inline constexpr float kLowAlike = 0.15F;
inline constexpr float kHighAlike = 0.11F;
/// Each hop in which a band is alike earns it this many at full depth, up to a limit. So a chance
/// match costs little, and a talker's pauses are bridged.
inline constexpr int kHopsEarned = 10;
inline constexpr double kLongestHoldSeconds = 2;
/// A stream starts with the time that it takes to notice a talker.
inline constexpr double kFirstHoldSeconds = 0.08;
/// A channel is silent at this share of the other's energy...
inline constexpr float kSilentShare = 1e-7F;
/// ...and both are below this energy in a hop, far under the rounding of 16 bits. That says
/// nothing.
inline constexpr float kSilentEnergy = 1e-12F;

}  // namespace likeness

namespace activity {

/// A spectrum is compared with those of this much past, and the closest counts. A bass note's
/// period is longer than a window, so it repeats only after several hops.
inline constexpr double kMemorySeconds = 0.12;
/// The spectral flux from which a band counts as fully changing.
inline constexpr float kLowFullFlux = 0.175F;
inline constexpr float kHighFullFlux = 0.22F;
/// Activity rises at once and falls with this time constant, roughly that of forward masking.
inline constexpr float kReleaseSeconds = 0.065F;
/// Loud moments mask the most, and a canceller learns the most from them. So activity is scaled by
/// a band's amplitude over its recent peak, which is forgotten at this rate.
inline constexpr float kPeakFallDbPerSecond = 15.0F;

}  // namespace activity

namespace peaks {

/// The lag of the second difference that stands for the treble.
inline constexpr double kLagSeconds = 1.0 / 48000;
/// An overshoot up to this share of the treble is left to clip. Less would also hold back the
/// decorrelation of loud noise, which hides its clipping.
inline constexpr float kTrebleShare = 0.5F;
/// The blend towards the input fades with this time constant. It outlasts the period of a bass
/// note, whose next peak then needs no new, abrupt blend.
inline constexpr double kBlendSeconds = 0.1;
/// Here the blend ends, in a step too small to hear.
inline constexpr float kNegligibleShare = 1e-3F;

}  // namespace peaks

namespace mask {

/// Each line is fitted this far to either side...
inline constexpr double kFitRadiusBark = 0.5;
/// ...but at least past the main lobe that the analysis window gives a tone.
inline constexpr double kMinFitRadiusHz = 135;
/// A bin weighs in the first fit by the square of its level above this.
inline constexpr float kFloorDb = -140;

}  // namespace mask

/// How a method turns the masking curve into noise, at a gain of 1.
struct Noise {
  double offset_db;  // From the mask.
  double corner_hz;  // Above it the filter takes over, and the noise falls.
  double fall_db_per_octave;
  double top_hz;        // No noise is made above.
  float max_excess_db;  // How far the mask may stand above the spectrum in a gap between partials.
};
inline constexpr Noise kScalNoise = {-20, 1500, 6, 4500, 200};
inline constexpr Noise kMirroredNoise = {-20, 1000, 9, 3000, 5};

/// The mirrored noise's share on steady tones, which mask it least.
inline constexpr float kNoiseWhenSteady = 0.2F;
/// The noise is late, so where the level jumps it could outlast the sound that masks it. The
/// mirrored noise is therefore sized for at most this many times the quietest of the last 3 hops.
inline constexpr float kMaxEnergyJump = 1.4F;

}  // namespace stereodecorr::tuning

#endif  // STEREODECORR_DECORRELATOR_TUNING_H_
