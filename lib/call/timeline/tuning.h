// The constants by which the timeline decides, in seconds and ratios.

#ifndef STEREODECORR_CALL_TIMELINE_TUNING_H_
#define STEREODECORR_CALL_TIMELINE_TUNING_H_

namespace stereodecorr::call::tuning {

/// No two clocks differ by more than this share.
inline constexpr double kFastestCreep = 0.001;
/// Timestamps that are rounded to a millisecond are off by less than this.
inline constexpr double kRoundingSeconds = 0.0006;
/// A scheduler makes the calls of two threads this uneven, beyond their periods. The canceller
/// still finds an echo that comes this much too early.
inline constexpr double kUnevenSeconds = 0.07;
/// Playback that is this late is no longer expected, which is more than any usual period.
inline constexpr double kOverdueSeconds = 0.2;

namespace jitter {

/// The mean is over this many timestamps, and this time. The peak lasts longer, since tails are
/// rare.
inline constexpr double kMeanCount = 50;
inline constexpr double kMeanSeconds = 1;
inline constexpr double kPeakSeconds = 60;
/// An error of up to this many times the mean is no sign of a step.
inline constexpr double kToleratedMeans = 3;
/// Jitter reaches beyond its peak by as much as that is beyond its mean, within these factors...
inline constexpr double kLeastReach = 3;
inline constexpr double kMostReach = 10;
/// ...and up to here, which is also more than a device's buffer lasts.
inline constexpr double kMostSeconds = 0.25;
/// A device's own timestamps waver by less than this.
inline constexpr double kWaverSeconds = 0.0005;
/// A step of less than this is one from which the canceller recovers by itself.
inline constexpr double kSmallSeconds = 0.01;
/// Between long buffers, which give no second chance, a pause is more likely than this much.
inline constexpr double kUsualSeconds = 0.05;
/// A stalled thread catches up from this far at most, and a step can be taken back for as long.
inline constexpr double kLongestStallSeconds = 2;
/// A step is sure once this many timestamps agree. If they are late, they must be so for this
/// long, and those after the first add up to this many means, as exponential jitter does once in
/// e^12.
inline constexpr int kAgreeingCount = 3;
inline constexpr double kAgreeingSeconds = 0.04;
inline constexpr double kAgreeingMeans = 12;
/// The count follows timestamps that stay a little late with this memory.
inline constexpr double kFollowSeconds = 2;
/// Buffers that all arrive this late, for this long, were not held up: those before them are lost.
inline constexpr double kLostSeconds = 0.05;
inline constexpr double kWatchSeconds = 0.3;

}  // namespace jitter

namespace alignment {

/// While no echo is found there is nothing to lose, and timestamps that are this far off for this
/// long are followed. Sound cards' clocks settle only after they have started.
inline constexpr double kMostErrorSeconds = 0.01;
inline constexpr double kErrorPersistsSeconds = 0.3;
/// Playback that arrives this late, or far too early, for this long, has wrong timestamps.
inline constexpr double kAstraySeconds = 0.75 * kOverdueSeconds;
inline constexpr double kAstrayPersistsSeconds = 0.5;
/// A step was real if the filter fits this much sound after it. A changed path shows sooner.
inline constexpr double kProofSeconds = 0.7;
/// It is undone after this much sound that does not fit, in which a stored filter would be back.
/// To find an echo for the first time takes longer.
inline constexpr double kPatienceSeconds = 1;
inline constexpr double kFirstPatienceSeconds = 3;
/// A voice may spoil a trial, so each place gets two. The last change returns to the timestamps.
inline constexpr int kMostChanges = 4;
/// While sound plays, a smaller drift may be an error of its estimate, and this long after the
/// estimate has settled.
inline constexpr double kSureDrift = 1e-5;
inline constexpr double kDriftSettlesSeconds = 10;
/// Drift is made up for once it comes to this many frames, which rounding does not reach.
inline constexpr double kLeastMoveFrames = 0.75;

}  // namespace alignment

namespace early {

/// An echo that has only moved shows again within this much sound, and a new one within the next.
inline constexpr double kLostSeconds = 1.5;
inline constexpr double kFindSeconds = 2.5;
/// A move brings an echo that was just too early to the end of the canceller's range.
inline constexpr double kMoveSeconds = 0.9;
inline constexpr int kMostMoves = 2;

}  // namespace early

}  // namespace stereodecorr::call::tuning

#endif  // STEREODECORR_CALL_TIMELINE_TUNING_H_
