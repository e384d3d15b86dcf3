#include "audio/gap_filler.h"

#include <fmt/core.h>

#include <cmath>
#include <utility>

namespace stereodecorr::programs {
namespace {

// Packets that are stamped as they arrive may be late, but catch up within this time.
constexpr double kWindowSeconds = 1;
// Less than the packets of any recorder, and more than a timestamp's rounding.
constexpr double kLeastGapSeconds = 0.008;
// A lead that has grown slowly, as from a slow sound card, is made up for only once a viewer would
// see it, since that cuts a hole in good sound.
constexpr double kMostLeadSeconds = 0.1;
constexpr std::size_t kSilenceFrames = 4096;

}  // namespace

GapFiller::GapFiller(const Clock& clock, TakePiece take) : clock_(clock), take_(std::move(take)) {}

bool GapFiller::add(Piece piece, std::optional<double> time) {
  if (time && decoded_seconds_ == 0) {
    if (const double early = clock_.origin - *time;
        early > clock_.tick && early < kLongestPrimingSeconds) {
      const std::size_t frames = to_frames(early, piece.audio.rate_hz);
      piece.audio = without_start(std::move(piece.audio), frames);
    }
    time = std::max(*time, clock_.origin);
    clock_.origin = clock_.starts_with_audio ? *time : clock_.origin;
  }
  if (piece.audio.frames() == 0) {
    return wanted_;
  }
  last_lead_ = time ? *time - clock_.origin - decoded_seconds_ : last_lead_;
  decoded_seconds_ += piece.audio.seconds();
  held_seconds_ += piece.audio.seconds();
  ahead_.push_back({std::move(piece), last_lead_});
  while (wanted_ && ahead_.size() > 1 && held_seconds_ > kWindowSeconds) {
    pass_one();
  }
  return wanted_;
}

bool GapFiller::finish() {
  while (wanted_ && !ahead_.empty()) {
    pass_one();
  }
  return wanted_;
}

void GapFiller::pass_one() {
  const Held& next = ahead_.front();
  if (const double gap = gap_before(next.piece.audio); gap > 0) {
    fill(gap, next.piece);
    behind_.clear();
  }
  behind_.push_back({passed_seconds_, next.lead});
  while (behind_.front().time < passed_seconds_ - kWindowSeconds) {
    behind_.pop_front();
  }
  pass(next.piece);
  held_seconds_ -= next.piece.audio.seconds();
  ahead_.pop_front();
}

double GapFiller::gap_before(const Audio& next) const {
  const double lasting = std::ranges::min_element(ahead_, {}, &Held::lead)->lead;
  const double owed = lasting - settled_lead_;
  if (behind_.empty()) {
    // Silence at the start cuts no hole, so it makes up even for the short priming of Opus.
    return owed > std::min(kLeastGapSeconds, 2 * clock_.tick) ? owed : 0;
  }
  const auto [least, most] = std::ranges::minmax(behind_, {}, &Passed::lead);
  const double step = lasting - least.lead;
  // A step must stand out from the jitter, and the last few timestamps are too few to show that.
  const bool steps =
      step > kLeastGapSeconds + 2 * (most.lead - least.lead) && held_seconds_ > kMostLeadSeconds;
  if (!steps || std::abs(owed - step) > kMostLeadSeconds) {
    return owed > kMostLeadSeconds ? owed : 0;
  }
  // Whole packets are lost as a rule, and their length is exact where the timestamps are not.
  const double packets = std::round(step / next.seconds()) * next.seconds();
  return std::abs(packets - step) < 2 * clock_.tick ? packets : step;
}

void GapFiller::fill(double seconds, const Piece& next) {
  settled_lead_ += seconds;
  if (seconds > clock_.longest_gap) {
    jump_time_ = jump_time_.value_or(passed_seconds_);
    return;
  }
  if (behind_.empty()) {
    late_seconds_ = seconds;
  } else {
    first_gap_time_ = gaps_++ == 0 ? passed_seconds_ : first_gap_time_;
    gap_seconds_ += seconds;
  }
  Piece silence = next;
  silence.missing = true;
  for (std::size_t left = to_frames(seconds, next.audio.rate_hz); left > 0 && wanted_;
       left -= silence.audio.frames()) {
    std::ranges::fill(silence.audio.channels, Signal(std::min(left, kSilenceFrames)));
    pass(silence);
  }
}

void GapFiller::pass(const Piece& piece) {
  passed_seconds_ += piece.audio.seconds();
  wanted_ = wanted_ && take_(piece);
}

std::vector<std::string> GapFiller::notices() const {
  std::vector<std::string> lines;
  if (late_seconds_ > kMostLeadSeconds) {
    lines.push_back(
        fmt::format("its audio starts at {:.2f} s; silence fills the time before", late_seconds_));
  }
  if (gaps_ > 0) {
    lines.push_back(
        fmt::format("has gaps in its timestamps ({} of {:.2f} s in all, from {:.2f} s "
                    "on); silence fills them",
                    gaps_, gap_seconds_, first_gap_time_));
  }
  if (jump_time_) {
    lines.push_back(
        fmt::format("its timestamps jump by more than {:g} s at {:.2f} s; that is not filled",
                    clock_.longest_gap, *jump_time_));
  }
  return lines;
}

}  // namespace stereodecorr::programs
