// The constants by which the canceller is tuned, in seconds, hertz and ratios of power. A "memory"
// is the time constant of an average. docs/canceller.md explains how they work together.

#ifndef STEREODECORR_CANCELLER_TUNING_H_
#define STEREODECORR_CANCELLER_TUNING_H_

namespace stereodecorr::echo::tuning {

/// A block is as long as the delay allows, since the filter's cost falls with the square of it...
inline constexpr double kLongestBlockSeconds = 0.010;
/// ...but may be this short to fill a smaller transform.
inline constexpr double kShortestBlockSeconds = 0.0075;
/// Both sides are tilted up from here. Blocks have hard edges, through which the bass of speech
/// would otherwise leak over its treble.
inline constexpr double kEmphasisHz = 400;
/// How long a switch takes.
inline constexpr double kFadeSeconds = 0.02;
/// The memory of a DC offset.
inline constexpr double kOffsetSeconds = 2;
/// Below this, hum and rumble would outweigh the evidence of speech.
inline constexpr double kLowestEvidenceHz = 140;
/// A bin with this share of a frame's power may hold only what leaks from others.
inline constexpr float kLeakage = 1e-4F;
/// Samples are analysed up to this many times full scale, so that a spike cannot stay in an average
/// for minutes.
inline constexpr float kLoudestSample = 16;

namespace alignment {

/// The strongest arrival is put this many blocks into the filter: early in the second partition,
/// where learning is fastest, with room before it for a nearer loudspeaker.
inline constexpr double kArrivalBlocks = 1.15;
/// The filter stays put while the arrival lies between these blocks.
inline constexpr double kEarliestArrivalBlocks = 0.8;
inline constexpr double kLatestArrivalBlocks = 2.8;
/// The delays that are searched. The range moves if drift takes the echo near an end.
inline constexpr double kEarliestSeconds = -0.1;
inline constexpr double kLatestSeconds = 1.06;
/// The earliest this much of that range is a margin, where only a sure peak counts.
inline constexpr double kEarlyMarginSeconds = 0.075;
inline constexpr double kRangeMarginSeconds = 0.05;
/// Drift goes on through a step of the microphones up to this long. A longer one is more likely a
/// seek or a pause than lost sound.
inline constexpr double kLongestGapSeconds = 1.5;
/// The search listens up to here, where speech is strong and drift blurs it little.
inline constexpr double kSearchTopHz = 3000;
inline constexpr double kSearchSeconds = 0.65;
/// The playback's frames fade in and out over this share of their length. A hard edge in a tone is
/// a click, which matches that of the microphone's block at every whole number of blocks.
inline constexpr double kTaperShare = 0.15;
/// Bins at this share of their usual power are noise more than sound, and count for less.
inline constexpr float kQuietShare = 0.1F;
/// Chance counts as if there had been this much more sound, or the first syllables would match
/// anywhere.
inline constexpr double kLeastSoundSeconds = 0.05;
/// A peak of this many deviations of what chance gives is worth a trial. Unrelated speech
/// reaches it all the time, but a trial in vain harms nothing, and an early one finds echo sooner.
inline constexpr float kCandidatePeak = 1.5F;
/// One of this many shows where an echo that is already known arrives.
inline constexpr float kSurePeak = 5;
/// The search ends when the peak has stayed where the filter is for this long.
inline constexpr double kConfirmSeconds = 0.6;
/// The far end talks if it came within this share of its loudest in the last kTalkSeconds. Its
/// background noise says nothing about the echo, however long it lasts.
inline constexpr double kTalkShare = 1e-3;
inline constexpr double kTalkSeconds = 1;
inline constexpr double kLoudestSeconds = 600;
/// Peaks this close to each other belong to one echo.
inline constexpr int kOneEchoBlocks = 5;
/// A softer arrival gets partitions of its own if it comes up to this much before the filter. They
/// begin this many blocks early, since magnitudes show its delay only roughly.
inline constexpr double kMostLeadSeconds = 0.45;
inline constexpr int kLeadMarginBlocks = 2;
/// The search for it in the error has this memory, and needs a peak of this many deviations. It
/// goes on all through double talk, and no trial follows.
inline constexpr double kLeadSearchSeconds = 1.5;
inline constexpr float kLeadPeak = 8;

/// The deviation of the drift before anything is known, and its limit.
inline constexpr double kDriftDeviation = 150e-6;
inline constexpr double kMaxDrift = 500e-6;
/// How far the delay, in seconds, and the drift wander in a second.
inline constexpr double kDelayWander = 4e-8;
inline constexpr double kDriftWander = 1e-7;
/// While the filter keeps missing echo, a wrong drift may be why, so it may wander this far.
inline constexpr double kDoubtedDriftWander = 2e-5;
/// A shift is measured up to here. Higher bins may hold only what leaks from the blocks' edges.
inline constexpr double kShiftTopHz = 4000;
/// How well the delay is known when a remembered room is taken back, or after a pause this long.
inline constexpr double kShiftDeviationSeconds = 4e-5;
inline constexpr double kUnsureSeconds = 30;
/// A drift below this is more likely an error, with both sides on one clock, and is not carried
/// through a pause.
inline constexpr double kOneClockDrift = 1.5e-6;
/// The share of a block's bins that are independent evidence of a shift.
inline constexpr double kIndependentBins = 0.06;
/// The share of its step with which the filter itself follows a shift. Left out, the drift would
/// seem small just when the filter learns fastest.
inline constexpr double kFilterFollows = 0.7;

}  // namespace alignment

namespace magnitudes {

/// The memory of the correlation at each lag, and a shorter one that shows whether it goes on.
inline constexpr double kLastingSeconds = 2;
inline constexpr double kRecentSeconds = 0.5;
/// No block counts for more than this correlation. Two notes that start together match far better
/// than an echo does, but only once.
inline constexpr float kMostInBlock = 0.15F;
/// The lead over all other lags that shows an echo, as a correlation times seconds, and what the
/// shorter memory must hold. Unrelated sounds reach 0.6 of that lead.
inline constexpr float kLeadSeconds = 0.036F;
inline constexpr float kLeastRecentSeconds = 0.018F;
/// Between voices, the other lags stay below the first of these. From the second on, as with a
/// tune, the lead must be twice as large.
inline constexpr float kSpeechRivalSeconds = 0.013F;
inline constexpr float kTuneRivalSeconds = 0.022F;
/// Chance has one try at a delay that is already known, not a hundred. This share is enough there.
inline constexpr float kKnownShare = 0.4F;
/// This one is enough to find an echo, together with a sure peak of the search by phase.
inline constexpr float kAgreeingShare = 0.6F;
/// That does not hold for a tune: playback whose partials correlate by this much over this time,
/// which is that of a spoken vowel.
inline constexpr float kHeldShare = 0.3F;
inline constexpr double kNoteSeconds = 0.15;

}  // namespace magnitudes

namespace trial {

/// A forecast comes from paths that were learned one to two of these ago. A filter follows any
/// vowel from one block to the next, but not so far.
inline constexpr double kGapSeconds = 0.03;
/// Phases are compared in bands this wide, which one partial does not outgrow, up to here.
inline constexpr double kBandHz = 190;
inline constexpr double kTopHz = 7000;
/// The memory of the phases.
inline constexpr double kPhaseSeconds = 0.5;
/// The agreement that proves an echo, in deviations of chance. Unrelated sounds reach about 3 in an
/// hour.
inline constexpr float kDeviations = 3.3F;
/// So does the removal of the loudest partials by more than kToneDb, summed over time until it
/// comes to kToneDbSeconds (a CUSUM test). Two notes of nearly one pitch beat, and soon fail it.
inline constexpr float kToneDb = 7;
inline constexpr float kMostToneDb = 30;
inline constexpr float kToneDbSeconds = 1;
/// A call without echo gives chance far more time than its start does, so it needs this much more.
inline constexpr float kLaterMargin = 1.25F;
/// A candidate has this much sound to prove itself, unless a stronger one comes.
inline constexpr double kCandidateSeconds = 1;
/// The filter in use gives way to a shadow filter if it misses this share of the echo which that
/// finds, with this memory...
inline constexpr double kMissedShare = 0.25;
inline constexpr double kRivalSeconds = 0.3;
/// ...and to the stored filter if that has left this share of its error, for at least this long.
inline constexpr double kBetterShare = 0.5;
inline constexpr double kBetterSeconds = 0.12;
/// The stored filter is tried this far to either side of its delay, with this memory. Its trial
/// starts again if the best shift moves by this much.
inline constexpr double kShiftSeconds = 0.02;
inline constexpr double kMatchSeconds = 0.14;
inline constexpr double kSameShiftSeconds = 6e-5;

}  // namespace trial

namespace state {

/// A filter works if it leaves less than this share of the microphone's power, and is stored below
/// this share, both over kWorkSeconds.
inline constexpr float kWorkingShare = 0.5F;
inline constexpr float kGoodShare = 0.2F;
inline constexpr double kWorkSeconds = 0.2;
/// One that leaves less than this share has hold of an echo, and for this much talk is not moved
/// to a later one.
inline constexpr float kHelpingShare = 0.8F;
inline constexpr double kCreditSeconds = 1;
/// A second echo counts for this much talk after its last sign, and so does that hold beside it.
inline constexpr double kSecondEchoSeconds = 3;
/// What arrives just where the filter ends is the room's own reverberation, and no second echo, if
/// the filter leaves less than this share. Its least share counts, which rises this fast.
inline constexpr float kReverberationShare = 0.05F;
inline constexpr double kShareRiseSeconds = 1;
/// The path has changed when the process noise multiplies the expected error by this.
inline constexpr float kSurprise = 3;
/// A filter has learned most of a path in this time. The stored one stays on trial until the one in
/// use has worked for so long.
inline constexpr double kRelearnSeconds = 2.5;
/// The echo is absent if for this long, more than any pause between words, the far end has this
/// share of the power that it had, and the microphone less than this one.
inline constexpr double kAbsentSeconds = 0.5;
inline constexpr double kPlayingShare = 0.1;
inline constexpr float kAbsentShare = 0.01F;
/// After this much far-end talk with no sign of its echo, the echo is in doubt...
inline constexpr double kConfirmedSeconds = 2;
/// ...and after this much more, or from a stream's start, there is none.
inline constexpr double kGiveUpSeconds = 6;

/// Playback this much louder than that of this much talk at the start opens the question again.
inline constexpr double kLouderPlayback = 100;
inline constexpr double kFirstTalkSeconds = 1.9;

}  // namespace state

namespace caution {

/// A stream has this much in all. Nearly every echo is found within it...
inline constexpr double kMostSeconds = 1.9;
/// ...and it ends once the latest echo would have come, if the microphone's level, with this
/// memory, has stayed within this ratio.
inline constexpr double kQuietSeconds = alignment::kLatestSeconds + 0.1;
inline constexpr double kLevelSeconds = 0.05;
inline constexpr float kQuietRise = 4;
/// A stored filter is taken to a slightly different delay within this much sound.
inline constexpr double kDoubtSeconds = 0.8;
/// Playback raises it above this power, -55 dBFS, unless it is the far end's background noise.
inline constexpr float kSoftestPower = 3e-6F;
/// It is that once it has stayed within this ratio for this long, which no syllable does, with
/// nothing louder in the second before.
inline constexpr float kSteadyRatio = 6;
inline constexpr double kSteadySeconds = 0.3;
/// Below this power, -40 dBFS, a sound that starts out of silence counts as that from its start.
inline constexpr float kSoftBackground = 1e-4F;
/// Noise above this power, the -23 dBFS of usual speech, is played on purpose.
inline constexpr float kLoudestBackground = 5e-3F;
/// Its fine structure must also change as that of noise does, by this mean square. A tone's does
/// not.
inline constexpr float kNoisyChange = 0.25F;

}  // namespace caution

namespace filter {

/// The memory of the error's power, which stands for the near end.
inline constexpr double kErrorSeconds = 0.045;
/// The weight of that power against the echo that the filter expects to leave.
inline constexpr float kErrorWeight = 3;
/// The share of the textbook's certainty that a block gives. Frames overlap, so it is less than 1.
inline constexpr float kCertainty = 0.6F;
/// The far room's reverberation makes the channels seem to differ within a frame, although that
/// teaches nothing about each path. So bins give this much less certainty where they differ by this
/// much, as one less their coherence, with this memory.
inline constexpr float kDifferenceDiscount = 0.45F;
inline constexpr float kFullDifference = 0.4F;
inline constexpr double kDifferenceSeconds = 0.3;
/// A steady tone asks the same question in every block. It gives this much less certainty, as
/// judged with this memory.
inline constexpr float kToneDiscount = 0.9F;
inline constexpr double kToneSeconds = 0.05;
/// The share of a path's power that changes unnoticed in a second. The process noise covers more.
/// If this were large, the filter would follow a changing room in silence, but only in the
/// direction in which the loudspeakers play, and would doubt the others even in a still one.
inline constexpr double kChangePerSecond = 1e-5;
/// In bins that hold only the leakage of others, the paths would grow without bound, doubling
/// within the hour. So they fade by up to this share a second, and by half of it at this many times
/// the mean power. Ordinary bins are spared: what they lose is not learned again while
/// decorrelation rests.
inline constexpr double kFadePerSecond = 4e-3;
inline constexpr float kRunaway = 100;
/// What is expected of a room: power that falls with this time constant after the arrival...
inline constexpr double kDecaySeconds = 0.022;
/// ...to this floor, and this much before the arrival.
inline constexpr float kLateShare = 0.001F;
inline constexpr float kEarlyShare = 0.1F;
/// An early arrival takes this much of the filter's tail, but no more than this share of it. It is
/// expected to have this share of the strongest one's power.
inline constexpr double kLeadingSeconds = 0.08;
inline constexpr double kMostLeadingShare = 1.0 / 3;
inline constexpr float kLeadingPower = 0.2F;
/// The gradient constraint is applied to this many partitions in each block, the strongest most
/// often: more while the filter takes large steps, and fewer once it knows the room.
inline constexpr int kConstraintsPerBlock = 5;
inline constexpr int kConstraintsWhileUnsure = 6;
inline constexpr int kConstraintsInKnownRoom = 2;
/// The treble then learns only in every other block, and its late reverberation in one of this
/// many. That is faint, since air and walls take the treble first.
inline constexpr double kTrebleHz = 8000;
inline constexpr double kLateSeconds = 0.08;
inline constexpr int kLateTrebleBlocks = 8;
/// Unless it is unsure, a filter learns neither from bands with less than this share of the
/// strongest one's power, nor from frames with less than this share of the far end's loudest.
inline constexpr float kTraceShare = 1e-7F;
inline constexpr double kFaintShare = 1e-6;

}  // namespace filter

namespace process_noise {

/// The error is tested against this much of the path, up to this frequency.
inline constexpr double kPathSeconds = 0.08;
inline constexpr double kTopHz = 4000;
/// The memory of the error's correlation with the loudspeakers...
inline constexpr double kLearnSeconds = 0.2;
/// ...which must predict the error this much later. Any two vowels correlate for a shorter time.
inline constexpr double kGapSeconds = 0.06;
/// The memory of how well it predicts.
inline constexpr double kTestSeconds = 0.08;
/// Chance gives a correlation with a deviation of about 0.025. Variance is added from 4 of those.
inline constexpr float kChance = 0.1F;
/// From this much more, all of the error counts as echo...
inline constexpr float kAllEcho = 0.09F;
/// ...and beyond it up to this many times the error: too much variance costs less than too little.
inline constexpr float kMostEchoShare = 3;
/// Short of that, the expected error grows in a block by at most this many times the share taken
/// for echo. Two voices pass for echo now and then, but weakly and not for long, and a room that is
/// well known must outlast that.
inline constexpr float kMostGrowth = 1;
/// Where echo has just been found, all of the error counts as echo for this long.
inline constexpr double kPresumeSeconds = 0.2;
/// The memory of the levels that turn that share into a variance of the path.
inline constexpr double kLevelSeconds = 0.1;
/// No bin gets more than this many times the mean variance. Where nothing plays, the ratio of
/// levels says nothing about the path.
inline constexpr float kMostOverMean = 4;

}  // namespace process_noise

namespace readiness {

/// Between the two bands that are asked for, as the decorrelator has them.
inline constexpr double kSplitHz = 1500;
/// The depths that teach a quiet room nearly as fast as the filter can learn it. The high band
/// needs less: a setting changes it several times as much as the low band, and it holds less echo.
inline constexpr float kLowDepth = 0.55F;
inline constexpr float kHighDepth = 0.2F;
/// A room is quiet if the error's floor is below this share of the echo. Above, the depths rise by
/// up to this factor; beyond that, the sound would change more than the filter gains.
inline constexpr float kQuietShare = 5e-4F;
inline constexpr float kMostDepthFactor = 2;
/// The error is at its floor if two spans of talk in a row differ by less than this ratio.
inline constexpr double kSpanSeconds = 2;
inline constexpr float kStalledShare = 0.5F;
/// A band's returning echo is weighed against its own echo, and by this share against the whole.
/// A band with little of the echo is thus known sooner.
inline constexpr float kWholeWeight = 0.25F;
/// The memory of the far end's spectrum, which spans many vowels.
inline constexpr double kTalkSeconds = 8;
inline constexpr double kLookSeconds = 0.1;
/// Decorrelation is wanted while the filter expects this share of the echo to return, beyond the
/// room's noise. What does return in the first second is some 12 dB less: the filter overrates its
/// uncertainty, and learns quickly from a new place.
inline constexpr float kReturningShare = 0.025F;
/// It goes on for this much talk more, which takes the share some 5 dB lower.
inline constexpr double kSettleSeconds = 6;
/// Under loud noise or endless double talk, the last decibels would take minutes. So after this
/// much talk with nothing new, only a filter that has learned next to nothing asks for more.
inline constexpr double kPatienceSeconds = 20;
inline constexpr float kUnlearnedShare = 0.3F;
/// In a still room, the paths move by less than this share of their uncertainty...
inline constexpr float kExplainedShare = 0.3F;
/// ...and if they move by more, this many times as much is added to it: the change may go on.
inline constexpr float kMovedWeight = 12;

}  // namespace readiness

namespace gain {

/// Between these shares of the error that another gain explains, the estimate's gain goes from
/// trusted to wrong. In double talk, chance seldom reaches the first.
inline constexpr float kChance = 0.12F;
inline constexpr float kCertain = 0.25F;
/// Distortion rings on in the room for about this long after such a block.
inline constexpr double kSureSeconds = 0.015;
/// A gain that has been wrong for about this long is a change of volume. A clipped syllable is
/// shorter.
inline constexpr double kLastingSeconds = 0.09;
/// The memory of the estimate's usual power. Quieter blocks say little about the volume.
inline constexpr double kUsualSeconds = 0.5;
/// A larger gain would more likely be a faint estimate that matches a voice by chance.
inline constexpr float kMostGain = 12;
/// The output may have this many times the microphone's power in one block, where voice and echo
/// can cancel by chance, and this many over kLouderSeconds.
inline constexpr float kLouderInBlock = 4;
inline constexpr float kLouderUnfit = 2;  ///< In one block, while the filter does not fit.
inline constexpr float kLouderOverTime = 1.25F;
inline constexpr double kLouderSeconds = 0.06;
/// The memory of the microphone's highest sample. An echo this many times as high has been clipped.
inline constexpr double kCeilingSeconds = 60;
inline constexpr float kOverCeiling = 1.1F;

}  // namespace gain

namespace hum {

/// Both mains frequencies, and their overtones below those of a telephone's signals.
inline constexpr double kLinesHz[] = {50, 60, 100, 120, 150, 180, 200, 240, 250, 300};
/// The memory of a line's amplitude, short enough for mains that are 0.1% off...
inline constexpr double kFollowSeconds = 0.15;
/// ...and that of its lasting part, which no sung note keeps up.
inline constexpr double kLastingSeconds = 1;
/// A line is hum if this share of its power lasts. Some of what noise gives counts against it.
inline constexpr float kSteady = 0.6F;
inline constexpr float kChanceShare = 0.3F;
/// It is echo if the far end has less innovation than this there.
inline constexpr float kLeastInnovation = 0.4F;
/// The hum has stopped when taking it away doubles the power, with this memory.
inline constexpr double kStopSeconds = 0.03;

}  // namespace hum

// The weights were trained with the next four groups. A change there needs new ones.

namespace bands {

/// The bands' centres are even in f / (f + kKneeHz), much as the ear's are, up to kTopHz. They are
/// 57 Hz apart at the bottom, about a bin, and 300 Hz apart at 4 kHz.
inline constexpr double kKneeHz = 3000;
inline constexpr double kTopHz = 20000;
/// A signal's level is that of these bands, 240 Hz to 4 kHz.
inline constexpr int kFirstSpeechBand = 4;
inline constexpr int kSpeechBands = 28;

}  // namespace bands

namespace fine_structure {

/// A change is measured against a mean with this memory, and against the change this long before.
inline constexpr double kHeldSeconds = 0.02;
/// Bins 35 dB under the loudest frame of late, whose level has this memory, hold no detail.
inline constexpr float kFloorShare = 3.2e-4F;
inline constexpr double kLevelSeconds = 9;
/// No bin changes by more than this, in nepers of power, so that one partial does not decide.
inline constexpr float kLargestChange = 1.5F;
/// Frames whose changes have less than this mean square count for less.
inline constexpr float kFaintChange = 0.2F;

}  // namespace fine_structure

namespace magnitude_model {

/// At first, the echo's power is expected to fall with this time constant to this floor.
inline constexpr double kDecaySeconds = 0.05;
inline constexpr float kLateShare = 1e-3F;
/// The weights rise slowly, since the near end may be the cause, and fall faster. An echo that is
/// known to be there makes them rise as fast.
inline constexpr double kRiseSeconds = 1;
inline constexpr double kFallSeconds = 0.35;
/// The memory of the error's usual power, which sets the level of a second echo.
inline constexpr double kUsualSeconds = 1;
/// A term that seldom matters takes larger steps when it does, down to this usual share.
inline constexpr float kLeastUsualShare = 0.02F;
/// No weight falls below this share of their sum, from where it can still grow within seconds.
inline constexpr float kLeastShare = 1e-4F;

}  // namespace magnitude_model

namespace features {

/// The playback is remembered in spans that end at these ages. They are short around the arrival,
/// and reach as far as a hall rings.
inline constexpr double kSpanEndSeconds[] = {0.01, 0.02, 0.03, 0.05, 0.08, 0.12, 0.16, 0.2,
                                             0.25, 0.31, 0.38, 0.47, 0.6,  0.8,  1.07};
/// The analysis window spans two blocks. It leans towards the latest, which the gains are for, and
/// falls over this share of it.
inline constexpr double kFallBlocks = 0.35;
/// The memory of recent powers, and how slowly held ones fall: as a lively room does.
inline constexpr double kRecentSeconds = 0.05;
inline constexpr double kHoldSeconds = 0.06;
/// A signal's level is held through the pauses of a sentence.
inline constexpr double kLevelFallDbPerSecond = 2;
/// A band has about this share of that level, and below this share it counts as empty.
inline constexpr float kUsualShare = 1e-3F;
inline constexpr float kFaintShare = 1e-8F;
/// The least power is taken over one to two of these windows, which span a word.
inline constexpr double kWindowSeconds = 0.75;
/// A second minimum outlasts music: it rises this slowly, but keeps this share of the first.
inline constexpr double kLeastRiseDbPerSecond = 1;
inline constexpr float kLeastShare = 1e-3F;
/// It catches up with a sound that has lasted for this many windows, as no held note does.
inline constexpr int kLastingWindows = 8;
/// How fast the error's least ratio to the echo rises while the far end talks.
inline constexpr double kLeakRiseDbPerSecond = 6;
/// The unit of a ratio's logarithm, 15 dB, gives the features a deviation of about 1.
inline constexpr float kUnitNepers = 3.45F;

}  // namespace features

namespace suppressor {

/// The network hedges where it is unsure. So the exponent of its gain runs from this in a band that
/// is all voice, which then stays whole, to this in one that is all echo, which then goes for good.
inline constexpr float kVoiceExponent = 0.35F;
inline constexpr float kEchoExponent = 2;
/// Both are this many times higher while the filter is known not to fit, and while it has not yet
/// been seen to.
inline constexpr float kRecoveringFactor = 2;
inline constexpr float kConvergingFactor = 1.5F;
/// What the network takes for a voice is a machine once, for this long, less than this share of it
/// has stood this far above the lasting minimum.
inline constexpr double kMachineSeconds = 0.4;
inline constexpr float kNewShare = 0.02F;
inline constexpr float kOverLasting = 4;
/// The exponent for noise. What is left of that is far less harm than echo.
inline constexpr float kNoiseExponent = 0.6F;
/// The bands overlap, and the gain is interpolated between them; both blur it. So each share's
/// difference from the mean of its neighbours' is added to it this many times.
inline constexpr float kSharpening = 1;
/// Echo is not suppressed below this share of the room's noise, which so keeps its own texture.
inline constexpr float kKeptNoiseShare = 0.5F;
/// No gain is lower than this. A deeper filter would ring for longer than its response lasts.
inline constexpr float kLeastGain = 3e-4F;
/// Noise is turned down by 26 dB at most. What is left hides the flutter of the gains.
inline constexpr float kLeastNoiseGain = 0.05F;
/// An echo starts if its estimate rises this far over all that was heard, with this memory. For
/// this long the error then counts as echo, while the estimate is at least this share of it.
inline constexpr float kOnsetRise = 30;
inline constexpr double kPauseSeconds = 0.15;
inline constexpr double kOnsetSeconds = 0.06;
inline constexpr float kOnsetShare = 0.25F;
/// The filter of a tone may lie too early, since a tone shows no delay. So a sound that starts out
/// of a pause within these first spans of the playback's own start is echo too, for this long.
inline constexpr int kLateOnsetSpans = 8;
inline constexpr double kLateOnsetSeconds = 0.2;
/// The network takes a second echo for a voice. Where there is one, a band is echo unless it has
/// this many times the power that the magnitude model predicts.
inline constexpr float kOverModel = 20;
/// In the time of caution, a band may be echo unless it has this many times all that was played in
/// it in the last second.
inline constexpr float kLoudestEcho = 1000;
/// New gains fade in over this share of a block.
inline constexpr double kFadeBlocks = 0.3;
/// The memory of the steady noise.
inline constexpr double kNoiseSeconds = 0.2;
/// Noise that fills in for suppressed sound is this share of it: a small dip, and a margin against
/// a noise that was overrated.
inline constexpr float kComfortShare = 0.7F;

}  // namespace suppressor

namespace voice {

/// Speech starts when the network's probability passes this, and ends when that has been below the
/// next for this long, which bridges the gaps within a sentence.
inline constexpr float kStartProbability = 0.7F;
inline constexpr float kHoldProbability = 0.5F;
inline constexpr double kHangoverSeconds = 0.2;
/// It is sure after this long without a break. A click is shorter.
inline constexpr double kSureSeconds = 0.05;

/// The corner of the high-pass filter, which is of the second order.
inline constexpr double kHighPassHz = 80;

/// The level of speech is a mean with this memory, which is kept within this ratio of the mean over
/// a window of the latest speech. The window follows a new talker, and the memory steadies the
/// gain.
inline constexpr double kLevelSeconds = 2;
inline constexpr float kLevelSlack = 1.4F;
inline constexpr double kWindowSeconds = 1.7;
/// No gain is set before this much speech.
inline constexpr double kLeastSpeechSeconds = 0.4;
/// A syllable's power rises and falls by these factors. What lasts longer is a note or a machine.
inline constexpr float kSyllableRise = 2.5F;
inline constexpr float kSyllableFall = 6;
inline constexpr double kLongestSyllableSeconds = 1.2;
/// Its vowel has a peak this high in the cepstrum of the bins above this share of their mean.
inline constexpr float kLeastPitchPeak = 0.15F;
inline constexpr float kPitchFloorShare = 1e-3F;
/// That pitch moves by less than this share in a block.
inline constexpr float kMostPitchStep = 0.1F;
/// A machine's pulses have one pitch, to within a quarter of a semitone, as a voice's syllables
/// seldom do. Each repeat after the first outweighs a syllable, up to this many.
inline constexpr float kSamePitch = 0.015F;
inline constexpr int kMostRepeats = 3;
/// A syllable's peak is less than this many times its power of 40 ms before. A knock's is far more.
inline constexpr float kKnockRise = 30;
/// Under this share of what the microphones hear, the filter and the suppressor make syllables.
inline constexpr float kLeastVoiceShare = 0.1F;
/// While the far end plays, speech counts only once this much of it has passed with no sign of a
/// new echo.
inline constexpr double kUnprovenSeconds = 1.2;
/// Syllables whose peaks stay under this share of the level are another voice's. That takes over
/// after this much speech if its power ever falls by this factor in 60 ms, which the reverberation
/// of a distant one prevents.
inline constexpr float kSoftShare = 0.1F;
inline constexpr double kNewTalkerSeconds = 1;
inline constexpr float kDryFall = 32;
/// Chance makes such a fall in the end, so after this much speech it must be this many times as
/// deep.
inline constexpr double kDrySeconds = 2.5;
inline constexpr float kLaterDryFactor = 3;
/// Any other voice takes over only after this much speech.
inline constexpr double kPatienceSeconds = 120;
/// The gain's limit either way, and its fastest changes.
inline constexpr float kMostGainDb = 30;
inline constexpr float kRiseDbPerSecond = 50;
inline constexpr float kFallDbPerSecond = 150;

/// The limiter holds peaks to -1 dBFS. Its gain changes by a factor of e in these times at most.
inline constexpr float kCeiling = 0.89F;
inline constexpr double kAttackSeconds = 0.002;
inline constexpr double kReleaseSeconds = 0.15;

}  // namespace voice

}  // namespace stereodecorr::echo::tuning

#endif  // STEREODECORR_CANCELLER_TUNING_H_
