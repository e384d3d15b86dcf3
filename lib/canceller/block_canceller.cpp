#include "canceller/block_canceller.h"

#include <bitset>
#include <utility>

namespace stereodecorr::echo {

namespace {

namespace constants = tuning::alignment;

// How far the playback may run ahead of what is wanted.
constexpr double kSpareSeconds = 0.5;
constexpr double kLongestGapSeconds = 1.5;
// Looking for peaks costs more than listening, and can wait for a block or two.
constexpr int kBlocksPerLook = 3;

// One partition lies before the arrival.
int partitions_for(const Blocks& blocks, int tail_ms) { return 1 + blocks.count(tail_ms / 1000.0); }

int depth_for(const Blocks& blocks, int partitions) {
  return std::max(partitions, ProcessNoise::depth(blocks));
}

int capacity_for(const Blocks& blocks, int partitions) {
  const int range =
      blocks.count(constants::kLatestSeconds - constants::kEarliestSeconds + kSpareSeconds);
  return (range + depth_for(blocks, partitions)) * blocks.frames + 2 * blocks.size;
}

}  // namespace

BlockCanceller::BlockCanceller(const Canceller::Format& format)
    : workspace_(format.rate_hz),
      partitions_(partitions_for(blocks(), format.tail_ms)),
      playback_(blocks(), format.loudspeakers, capacity_for(blocks(), partitions_)),
      far_(workspace_, format.loudspeakers, depth_for(blocks(), partitions_)),
      history_(workspace_, format.loudspeakers),
      search_(blocks(), format.loudspeakers, format.microphones),
      magnitude_searches_(format.microphones, MagnitudeSearch(blocks())),
      shadow_(workspace_, format.loudspeakers),
      clock_(blocks()),
      stored_clock_(blocks()),
      first_ahead_(history_.ahead()) {
  for (int index = 0; index < format.microphones; ++index) {
    microphones_.emplace_back(workspace_, index, format.loudspeakers, partitions_);
  }
  reset();
}

void BlockCanceller::reset() {
  playback_.reset();
  far_.reset();
  history_.reset();
  forget_searches();
  shadow_.reset();
  arrival_ = std::round(constants::kArrivalBlocks * blocks().frames);
  clock_ = ClockTracker(blocks());
  clock_.jump(-arrival_, 0);
  stored_clock_ = clock_;
  for (Microphone& microphone : microphones_) {
    microphone.reset();
  }
  step_.reset();
  number_ = 0;
  confirming_blocks_ = 0;
}

std::int64_t BlockCanceller::frames_wanted(std::int64_t block_count) const {
  const std::int64_t horizon =
      (number_ + block_count) * blocks().frames + history_.ahead() + block_count;
  return std::max<std::int64_t>(0, horizon - playback_.played());
}

bool BlockCanceller::any_in(EchoState::Name name) const {
  return std::ranges::any_of(
      microphones_, [name](const Microphone& each) { return each.state().name() == name; });
}

// One loudspeaker alone has no other to be told from.
void BlockCanceller::for_each_path(std::uint64_t ignored, const auto& visit) const {
  const std::bitset<Canceller::kMaxChannels> judged = ~ignored & ((1U << far_.loudspeakers()) - 1);
  for (int c = 0; c < far_.loudspeakers() && judged.count() > 1; ++c) {
    for (const Microphone& microphone : microphones_) {
      if (judged[c]) {
        visit(microphone.readiness(), c);
      }
    }
  }
}

Request BlockCanceller::request(std::uint64_t ignored) const {
  if (!echo_found()) {
    return {.reason = any_in(EchoState::kNoEcho) ? Reason::kNoEcho : Reason::kWaitingForEcho};
  }
  Request request;
  for_each_path(ignored, [&](const Readiness& each, int c) { each.ask(c, request); });
  request.reason = request.unknown_channels != 0 ? Reason::kLearning : Reason::kRoomKnown;
  return request;
}

float BlockCanceller::readiness(std::uint64_t ignored) const {
  if (!echo_found()) {
    return any_in(EchoState::kNoEcho) ? 1 : 0;
  }
  float least = 1;
  for_each_path(ignored,
                [&](const Readiness& each, int c) { least = smaller(least, each.progress(c)); });
  return least;
}

float BlockCanceller::speech() const {
  float most = 0;
  for (const Microphone& microphone : microphones_) {
    most = larger(most, microphone.suppressor().speech());
  }
  return most;
}

void BlockCanceller::skip(std::int64_t frames) {
  const std::int64_t before = playback_.origin();
  playback_.move_origin(frames);
  frames = playback_.origin() - before;
  step_ = step_.value_or(0) + frames;
  // A longer step is more likely a seek or a pause than lost sound.
  if (std::abs(static_cast<double>(frames)) < kLongestGapSeconds * blocks().rate_hz) {
    clock_.skip(static_cast<double>(frames));
    for (Microphone& microphone : microphones_) {
      microphone.skip(frames);
    }
  }
}

void BlockCanceller::advance_playback() {
  const double end = block_end() - clock_.delay();
  const double step = 1 - clock_.slope();
  if (step_) {
    history_.follow_step(*step_, echo_found() ? delay() : -static_cast<double>(slip()));
    shadow_.follow_step();
  }
  history_.advance(playback_, number_, delay());
  if (std::exchange(step_, std::nullopt)) {
    far_.jump(playback_, end - step * blocks().frames, step);
  }
  far_.advance(playback_, end, step);
}

void BlockCanceller::process(const Rows& samples, Suppression suppression, Rows& changes) {
  advance_playback();
  const RecentPlayback& played = history_.recent(echo_found() ? delay() : 0);
  far_.set_bins(history_.bins_played());
  Microphone::Findings findings;
  for (int index = 0; Microphone & microphone : microphones_) {
    microphone.process(far_, played, samples[index], suppression, changes[index], findings);
    ++index;
  }

  if (findings.changed) {
    forget_searches();
  }
  if (findings.recall) {
    recall(*findings.recall);
  } else if (findings.stored && !any_in(EchoState::kPathChanged) &&
             !any_in(EchoState::kEchoAbsent)) {
    stored_clock_ = clock_;
  }
  const bool by_phases = test_phases();
  const bool by_magnitudes = test_magnitudes(played);
  const bool open = std::ranges::any_of(microphones_, &Microphone::whole);
  const EchoState::Shared shared = {
      .played_power = far_.power(),
      .talk = far_.talking(),
      .open = open,
      .shown = by_phases || by_magnitudes || std::ranges::any_of(microphones_, &Microphone::fits),
      .changed = findings.changed && !findings.recall};
  for (Microphone& microphone : microphones_) {
    microphone.conclude(shared);
  }
  if (open) {
    search();
  }
  clock_.update(findings.recall ? ShiftEvidence{} : findings.shift);
  ++number_;
}

void BlockCanceller::recall(double shift) {
  const double delay = clock_.delay() + shift;
  clock_ = stored_clock_;
  move_to(delay, constants::kShiftDeviationSeconds * blocks().rate_hz, Microphone::Paths::kStored);
  forget_searches();
  shadow_.stop();
}

// Returns whether echo is proven. Filters in use give way only to one that does better.
bool BlockCanceller::test_phases() {
  if (!shadow_.candidate()) {
    return false;
  }
  const Candidate candidate = *shadow_.candidate();
  const Microphone& witness = microphones_[candidate.microphone];
  shadow_.advance(playback_, block_end(), clock_.slope());
  if (witness.whole()) {
    shadow_.listen(witness.block());
  }
  if (!shadow_.trial().proves_echo(any_in(EchoState::kNoEcho))) {
    return false;
  }
  const bool in_place = echo_found() && suits(blocks(), clock_.delay(), candidate.arrival);
  // A second device's echo is suppressed from the first one's place, but not the other way round.
  const bool second = candidate.arrival > delay() + constants::kOneEchoBlocks * blocks().frames &&
                      witness.state().helped();
  if (!in_place && echo_found() && (second || !shadow_.trial().finds_missed_echo())) {
    return true;
  }
  if (!in_place) {
    start(shadow_.delay(), candidate.arrival);
  }
  shadow_.stop();
  return true;
}

// Returns whether that shows an echo which the filters are placed for. Its delay is rough, so it
// moves them only if nothing else keeps them where they are.
bool BlockCanceller::test_magnitudes(const RecentPlayback& played) {
  const double one_echo = constants::kOneEchoBlocks * blocks().frames;
  bool shown = false;
  for (int index = 0; MagnitudeSearch & search : magnitude_searches_) {
    Microphone& microphone = microphones_[index++];
    const EchoState& own = microphone.state();
    // A second echo shows best in the error. But a filter that does not help adds an echo to that.
    if (microphone.whole()) {
      echo_found() && !own.helped() ? search.listen(history_, microphone.heard())
                                    : search.listen(history_, microphone.suppressor().fine());
    }
    const std::optional<double> likely = number_ % kBlocksPerLook == 0
                                             ? search.arrival(tuning::magnitudes::kKnownShare)
                                             : std::nullopt;
    if (!likely) {
      continue;
    }
    const bool sure =
        search.arrival(any_in(EchoState::kNoEcho) ? tuning::trial::kLaterMargin : 1).has_value();
    const double filter_end = clock_.delay() + partitions_ * blocks().frames;
    const bool rings = microphone.leaves_little() && std::abs(*likely - filter_end) < one_echo;
    if (echo_found() && (rings || std::abs(*likely - delay()) < one_echo)) {
      shown = true;
    } else if (echo_found() && *likely > delay() && (own.second_echo() || sure) && own.helped()) {
      microphone.note_second_echo(played, (*likely - delay()) / blocks().rate_hz);
      shown = true;
    } else if (sure && !shown && !own.confirmed()) {
      start(delay_for(blocks(), *likely), *likely);
    }
  }
  return shown;
}

// The search rests once its peak has stayed at filters that fit, or that did until a voice came.
void BlockCanceller::search() {
  const bool tracking = state().confirmed();
  if (!tracking) {
    confirming_blocks_ = 0;
  } else if (confirming_blocks_ >= blocks().count(constants::kConfirmSeconds) &&
             (any_in(EchoState::kConverged) ||
              std::ranges::any_of(microphones_, &Microphone::working))) {
    search_.reset();
    shadow_.stop();
    return;
  }
  for (int index = 0; index < std::ssize(microphones_); ++index) {
    if (microphones_[index].whole()) {
      search_.listen(history_, index, microphones_[index].block().spectrum);
    }
  }
  if (number_ % kBlocksPerLook != 0) {
    return;
  }
  std::optional<Candidate> peak = search_.strongest();
  const double early =
      constants::kEarlyMarginSeconds * blocks().rate_hz - static_cast<double>(history_.ahead());
  if (peak && peak->arrival < early && peak->strength < constants::kSurePeak) {
    peak.reset();
  }
  if (peak && !echo_found() && magnitudes_agree(*peak)) {
    start(delay_for(blocks(), peak->arrival), peak->arrival);
    return;
  }
  if (peak && tracking && confirm(*peak)) {
    shadow_.stop();
    confirming_blocks_ =
        std::min(confirming_blocks_ + kBlocksPerLook, blocks().count(constants::kConfirmSeconds));
    return;
  }
  if (peak && !(tracking && suits(blocks(), clock_.delay(), peak->arrival))) {
    confirming_blocks_ = 0;
    shadow_.offer(*peak);
  } else if (!tracking) {
    // A steady tone shows no delay, and is cancelled at any. The microphones take turns.
    const int last = shadow_.candidate() ? shadow_.candidate()->microphone : -1;
    shadow_.offer({.arrival = delay(),
                   .microphone = wrapped(last + 1, static_cast<int>(microphones_.size()))});
  }
}

// Neither test is sure yet, but chance seldom leads both to one delay.
bool BlockCanceller::magnitudes_agree(const Candidate& peak) const {
  const float margin = any_in(EchoState::kNoEcho) ? tuning::trial::kLaterMargin : 1;
  const std::optional<double> arrival =
      magnitude_searches_[peak.microphone].arrival(margin * tuning::magnitudes::kAgreeingShare);
  return arrival && peak.strength > margin * constants::kSurePeak &&
         std::abs(*arrival - peak.arrival) < 2 * blocks().frames;
}

// Whether the filters have this arrival. If it is a little off their best place, they slide by
// whole partitions, and so keep what they know. They must show that arrival themselves, since
// double talk makes sure peaks by chance. Only before they have converged may they slide a little
// towards an earlier one, which drops their faint end.
bool BlockCanceller::confirm(const Candidate& peak) {
  if (peak.strength < constants::kSurePeak) {
    return false;
  }
  if (!suits(blocks(), clock_.delay(), peak.arrival)) {
    const Microphone& witness = microphones_[peak.microphone];
    const auto partition =
        static_cast<int>(std::floor((peak.arrival - clock_.delay()) / blocks().frames));
    const bool harmless = partition < 1 && witness.state().name() != EchoState::kConverged
                              ? 1 - partition <= partitions_ / 4 + 1
                              : partition == witness.strongest_partition();
    if (!harmless || !witness.working()) {
      return false;
    }
    move_to(clock_.delay() + (partition - 1) * blocks().frames, 0, Microphone::Paths::kOwn,
            partition - 1);
  }
  arrival_ = peak.arrival - clock_.delay();
  return true;
}

void BlockCanceller::start(double delay, double arrival) {
  clock_.doubt_drift();
  move_to(delay, 0, Microphone::Paths::kNone);
  arrival_ = arrival - delay;
}

void BlockCanceller::move_to(double delay, double deviation, Microphone::Paths paths,
                             int partitions) {
  clock_.jump(delay, deviation);
  far_.jump(playback_, block_end() - delay, 1 - clock_.slope());
  for (Microphone& microphone : microphones_) {
    microphone.realign(paths, partitions);
  }
}

void BlockCanceller::forget_searches() {
  search_.reset();
  for (MagnitudeSearch& search : magnitude_searches_) {
    search.reset();
  }
}

}  // namespace stereodecorr::echo
