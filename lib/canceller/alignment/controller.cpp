#include "canceller/alignment/controller.h"

namespace stereodecorr::echo {

namespace {

namespace constants = tuning::alignment;

// Looking for peaks costs more than listening, and can wait for a block or two.
constexpr int kBlocksPerLook = 3;

}  // namespace

Controller::Controller(Workspace& workspace, const Parts& parts, int microphones)
    : blocks_(workspace.blocks),
      parts_(parts),
      presence_(blocks_),
      caution_(blocks_),
      search_(blocks_, parts.playback.loudspeakers(), microphones),
      magnitude_searches_(microphones, MagnitudeSearch(blocks_)),
      shadow_(workspace, parts.playback.loudspeakers()),
      placement_(blocks_),
      stored_(blocks_) {
  lead_searches_.reserve(microphones);
  for (int index = 0; index < microphones; ++index) {
    lead_searches_.emplace_back(blocks_, parts.playback.loudspeakers());
  }
}

void Controller::reset() {
  presence_.reset();
  caution_.reset();
  forget_searches();
  shadow_.reset();
  stored_ = placement_ = Placement(blocks_);
  confirming_blocks_ = talk_blocks_ = 0;
}

Situation Controller::begin_block(const RecentPlayback& played) {
  const FarFrames& far = parts_.far;
  const bool loud = far.sounding() && far.power() > constants::kTalkShare * far.loudest();
  talk_blocks_ = loud ? blocks_.count(constants::kTalkSeconds) : std::max(0, talk_blocks_ - 1);
  const auto sure = [](const Microphone& each) { return each.fits() && each.cancelled(); };
  const bool misplaced = presence_.found() && far.sounding() && caution_.doubts() &&
                         std::ranges::none_of(parts_.microphones, sure);
  return {.talking = talk_blocks_ > 0,
          .echo_found = presence_.found(),
          .cautious = caution_.begin_block(parts_.history, played, presence_.found()) || misplaced};
}

// The first stage that moves the filters has the last word: the others would judge the old ones.
const Decision& Controller::end_block(const Microphone::Findings& findings) {
  decision_ = {};
  if (findings.changed) {
    forget_searches();
  }
  if (findings.recall) {
    recall(*findings.recall);
  } else if (findings.stored && !any_in(Convergence::kPathChanged) &&
             !any_in(Convergence::kEchoAbsent)) {
    stored_ = placement_;
  }
  const bool by_phases = !decision_.move && test_phases();
  const bool by_magnitudes = !decision_.move && test_magnitudes();
  conclude(decision_.move || by_phases || by_magnitudes ||
               std::ranges::any_of(parts_.microphones, &Microphone::fits),
           findings.changed && !findings.recall);
  if (!decision_.move && std::ranges::any_of(parts_.microphones, &Microphone::whole)) {
    search();
  }
  placement_.clock.update(findings.recall ? ShiftEvidence{} : findings.shift);
  decision_.echo_found = presence_.found();
  return decision_;
}

EchoRisk Controller::echo_risk() const {
  if ((!parts_.far.sounding() && talk_blocks_ == 0) || parts_.history.only_background()) {
    return EchoRisk::kNone;
  }
  const auto unsure = [](const Microphone& each) {
    return each.hears_echo() &&
           (!each.fits() || !each.convergence().settled() || each.convergence().second_echo());
  };
  const bool settled = presence_.found() ? std::ranges::none_of(parts_.microphones, unsure)
                                         : presence_.state() == EchoPresence::kNoEcho;
  return settled || talk_blocks_ == 0 ? EchoRisk::kLow : EchoRisk::kHigh;
}

bool Controller::looks() const { return parts_.history.number() % kBlocksPerLook == 0; }

bool Controller::any_in(Convergence::State state) const {
  return std::ranges::any_of(parts_.microphones, [state](const Microphone& each) {
    return each.convergence().state() == state;
  });
}

// On the evidence that finds an echo.
float Controller::margin() const {
  return presence_.state() == EchoPresence::kNoEcho ? tuning::trial::kLaterMargin : 1;
}

void Controller::conclude(bool shown, bool changed) {
  EchoPresence::Block block = {.played_power = parts_.far.power(),
                               .talk = talk_blocks_ > 0,
                               .shown = shown,
                               .changed = changed};
  float heard_energy = 0;
  for (const Microphone& microphone : parts_.microphones) {
    block.open = block.open || microphone.whole();
    heard_energy += microphone.whole() ? microphone.heard_energy() : 0;
  }
  if (block.open) {
    caution_.listen(heard_energy);
  }
  presence_.conclude(block);
  decision_.talk = block.talk && block.open;
  decision_.changed = changed;
}

void Controller::recall(double shift) {
  const double delay = clock().delay() + shift;
  placement_.clock = stored_.clock;
  placement_.lead = stored_.lead;
  move_to(delay, constants::kShiftDeviationSeconds * blocks_.rate_hz, Microphone::Paths::kStored);
  forget_searches();
  shadow_.stop();
}

// Returns whether echo is proven. Filters in use give way only to one that does better.
bool Controller::test_phases() {
  if (!shadow_.candidate()) {
    return false;
  }
  const Candidate candidate = *shadow_.candidate();
  const Microphone& candidate_microphone = parts_.microphone(candidate.microphone);
  shadow_.advance(parts_.playback, block_end(), placement_.clock.slope());
  if (candidate_microphone.whole()) {
    shadow_.listen(candidate_microphone.block());
  }
  if (!shadow_.trial().proves_echo(presence_.state() == EchoPresence::kNoEcho)) {
    return false;
  }
  const bool in_place = presence_.found() && placement_.reaches(candidate.arrival);
  // The filters go on to a later and stronger echo only if they can keep the one that they have.
  // A held note fits at any delay, and shows no such echo.
  const bool second = candidate.arrival > delay() + constants::kOneEchoBlocks * blocks_.frames &&
                      candidate_microphone.convergence().helped();
  const std::optional<int> lead =
      second ? lead_for(blocks_, shadow_.delay(), placement_.earliest()) : 0;
  if (!in_place && presence_.found() &&
      (second ? !lead || parts_.history.holds_notes() : !shadow_.trial().finds_missed_echo())) {
    return true;
  }
  if (!in_place) {
    start(shadow_.delay(), candidate.arrival, lead.value_or(0));
  }
  shadow_.stop();
  return true;
}

// A second echo shows best in the error. But a filter that does not help adds an echo to that. The
// frames overlap, so every other one is enough once a filter has settled and helps.
void Controller::listen_to_magnitudes(const Microphone& microphone, MagnitudeSearch& search) const {
  const Convergence& own = microphone.convergence();
  const int blocks = own.settled() && own.helped() && !own.second_echo() ? 2 : 1;
  if (!microphone.whole() || parts_.history.number() % blocks != 0) {
    return;
  }
  presence_.found() && !own.helped()
      ? search.listen(parts_.history, microphone.heard())
      : search.listen(parts_.history, microphone.suppressor().fine(), blocks);
}

// Returns whether that shows an echo which the filters are placed for. Its delay is rough, so it
// moves them only if nothing else keeps them where they are.
bool Controller::test_magnitudes() {
  const double one_echo = constants::kOneEchoBlocks * blocks_.frames;
  bool shown = false;
  for (int index = 0; index < std::ssize(magnitude_searches_) && !decision_.move; ++index) {
    MagnitudeSearch& search = magnitude_searches_[index];
    const Microphone& microphone = parts_.microphone(index);
    const Convergence& own = microphone.convergence();
    listen_to_magnitudes(microphone, search);
    if (test_early_arrival(index)) {
      shown = true;
      continue;
    }
    const std::optional<double> likely =
        looks() ? search.arrival(tuning::magnitudes::kKnownShare) : std::nullopt;
    if (!likely) {
      continue;
    }
    const bool sure = search.arrival(margin()).has_value();
    const double filter_end =
        clock().delay() + microphone.filter().first_leading() * blocks_.frames;
    const bool rings = microphone.leaves_little() && std::abs(*likely - filter_end) < one_echo;
    if (presence_.found() && (rings || std::abs(*likely - delay()) < one_echo)) {
      shown = true;
    } else if (presence_.found() && *likely > delay() && (own.second_echo() || sure) &&
               own.helped()) {
      decision_.second_echoes[index] = (*likely - placement_.earliest()) / blocks_.rate_hz;
      shown = true;
    } else if (sure && !shown && !presence_.confirmed()) {
      start(delay_for(blocks_, *likely), *likely);
    }
  }
  return shown;
}

// Returns whether the error has an echo from before the filter's start. That gets partitions of its
// own. If it still shows there, they cannot predict it, and it is suppressed as a second echo is.
bool Controller::test_early_arrival(int microphone) {
  const Microphone& own = parts_.microphone(microphone);
  const std::optional<SpectrumIn> error = own.missed();
  if (!error || !own.convergence().helped()) {
    return false;
  }
  if (!own.leaves_little()) {
    lead_searches_[microphone].listen(parts_.history, *error, clock().delay());
  }
  if (!looks()) {
    return false;
  }
  const MagnitudeSearch& search = magnitude_searches_[microphone];
  std::optional<double> left = search.arrival_before(clock().delay(), 1);
  if ((!own.leaves_little() && lead_to(lead_searches_[microphone].arrival())) || lead_to(left)) {
    return true;
  }
  if (own.convergence().second_echo()) {
    left = search.arrival_before(clock().delay(), tuning::magnitudes::kKnownShare);
  }
  if (left && placement_.leads_to(*left) && !own.leaves_little()) {
    decision_.second_echoes[microphone] = 0;
  }
  return left && *left > placement_.earliest() - constants::kLeadMarginBlocks * blocks_.frames;
}

// Returns whether the filters' leading partitions go to this arrival. What comes after the earliest
// that they have may be its reverberation.
bool Controller::lead_to(std::optional<double> arrival) {
  const std::optional<int> lead =
      arrival ? lead_for(blocks_, clock().delay(), *arrival) : std::nullopt;
  if (!lead || *lead <= placement_.lead + constants::kLeadMarginBlocks) {
    return false;
  }
  placement_.lead = *lead;
  move_to(clock().delay(), 0, Microphone::Paths::kOwn);
  forget_searches();
  return true;
}

// The search rests once its peak has stayed at filters that fit, or that did until a voice came.
void Controller::search() {
  const bool tracking = presence_.confirmed();
  if (!tracking) {
    confirming_blocks_ = 0;
  } else if (confirming_blocks_ >= blocks_.count(constants::kConfirmSeconds) &&
             (any_in(Convergence::kConverged) ||
              std::ranges::any_of(parts_.microphones, &Microphone::working))) {
    search_.reset();
    shadow_.stop();
    return;
  }
  for (int index = 0; index < std::ssize(parts_.microphones); ++index) {
    if (parts_.microphone(index).whole()) {
      search_.listen(parts_.history, index, parts_.microphone(index).block().spectrum);
    }
  }
  if (!looks()) {
    return;
  }
  std::optional<Candidate> peak = search_.strongest();
  const double early = constants::kEarlyMarginSeconds * blocks_.rate_hz -
                       static_cast<double>(parts_.history.ahead());
  if (peak && peak->arrival < early && peak->strength < constants::kSurePeak) {
    peak.reset();
  }
  if (peak && !presence_.found() && magnitudes_agree(*peak)) {
    start(delay_for(blocks_, peak->arrival), peak->arrival);
    return;
  }
  if (peak && tracking && confirm(*peak)) {
    shadow_.stop();
    confirming_blocks_ =
        std::min(confirming_blocks_ + kBlocksPerLook, blocks_.count(constants::kConfirmSeconds));
    return;
  }
  if (peak && !(tracking && placement_.reaches(peak->arrival))) {
    confirming_blocks_ = 0;
    shadow_.offer(*peak);
  } else if (!tracking) {
    // A steady tone shows no delay, and is cancelled at any. The microphones take turns.
    const int last = shadow_.candidate() ? shadow_.candidate()->microphone : -1;
    shadow_.offer({.arrival = delay(),
                   .microphone = wrapped(last + 1, static_cast<int>(parts_.microphones.size()))});
  }
}

// Neither test is sure yet, but chance seldom leads both to one delay. A tune that both ends sing
// does: each note starts alike, and then keeps its phase for a while.
bool Controller::magnitudes_agree(const Candidate& peak) const {
  const std::optional<double> arrival =
      magnitude_searches_[peak.microphone].arrival(margin() * tuning::magnitudes::kAgreeingShare);
  return arrival && peak.strength > margin() * constants::kSurePeak &&
         std::abs(*arrival - peak.arrival) < 2 * blocks_.frames && !parts_.history.holds_notes();
}

// Whether the filters have this arrival. If it is a little off their best place, they slide by
// whole partitions, and so keep what they know. They must show that arrival themselves, since
// double talk makes sure peaks by chance. Only before they have converged may they slide a little
// towards an earlier one, which drops their faint end. An arrival that they leave far behind gets
// the leading partitions.
bool Controller::confirm(const Candidate& peak) {
  if (peak.strength < constants::kSurePeak) {
    return false;
  }
  if (placement_.leads_to(peak.arrival)) {
    return true;
  }
  if (!suits(blocks_, clock().delay(), peak.arrival)) {
    const Microphone& candidate_microphone = parts_.microphone(peak.microphone);
    const auto partition =
        static_cast<int>(std::floor((peak.arrival - clock().delay()) / blocks_.frames));
    const bool harmless =
        partition < 1 && candidate_microphone.convergence().state() != Convergence::kConverged
            ? 1 - partition <= candidate_microphone.filter().partitions() / 4 + 1
            : partition == candidate_microphone.filter().strongest_partition();
    if (!harmless || !candidate_microphone.working()) {
      return false;
    }
    const double moved = clock().delay() + (partition - 1) * blocks_.frames;
    const bool leaves_one = partition > constants::kOneEchoBlocks;
    placement_.lead = leaves_one ? lead_for(blocks_, moved, earliest()).value_or(0) : 0;
    move_to(moved, 0, Microphone::Paths::kOwn, partition - 1);
  }
  placement_.arrival = peak.arrival - clock().delay();
  return true;
}

void Controller::start(double delay, double arrival, int lead) {
  placement_.clock.doubt_drift();
  placement_.lead = lead;
  move_to(delay, 0, Microphone::Paths::kNone);
  placement_.arrival = arrival - delay;
}

void Controller::move_to(double delay, double deviation, Microphone::Paths paths, int partitions) {
  presence_.find();
  placement_.clock.jump(delay, deviation);
  decision_.move = {delay, placement_.clock.slope(), paths, partitions, placement_.lead};
}

void Controller::forget_searches() {
  search_.reset();
  for (MagnitudeSearch& search : magnitude_searches_) {
    search.reset();
  }
  std::ranges::for_each(lead_searches_, &LeadSearch::reset);
}

}  // namespace stereodecorr::echo
