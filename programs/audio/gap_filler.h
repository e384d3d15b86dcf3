// Keeps decoded audio at the times that its container gives it.

#ifndef STEREODECORR_AUDIO_GAP_FILLER_H_
#define STEREODECORR_AUDIO_GAP_FILLER_H_

#include <deque>
#include <optional>
#include <string>

#include "audio/piece.h"

namespace stereodecorr::programs {

/// No encoder's priming is longer.
inline constexpr double kLongestPrimingSeconds = 1;

/// What a container's timestamps mean. All are seconds.
struct Clock {
  double origin = 0;               ///< The time of the output's start.
  bool starts_with_audio = false;  ///< The origin is the first piece's time instead, if later.
  double tick = 0;                 ///< Timestamps are rounded to this.
  double longest_gap = 0;          ///< A longer step means that the clock was set.
};

/// Passes pieces on, a second late, with silence where their timestamps step ahead and stay there.
/// It drops only what lies before the origin, which is an encoder's priming.
class GapFiller {
 public:
  GapFiller(const Clock& clock, TakePiece take);

  /// A piece with no time follows the one before. Returns whether more is wanted.
  bool add(Piece piece, std::optional<double> time);

  /// Passes on what is held. Returns whether all was wanted.
  bool finish();

  /// The length of what was passed on.
  double seconds() const { return passed_seconds_; }

  /// What a user should know of the silence that was added.
  std::vector<std::string> notices() const;

 private:
  // A lead is how far a piece's timestamp lies after the end of all audio before it.
  struct Held {
    Piece piece;
    double lead;
  };
  struct Passed {
    double time;
    double lead;
  };

  void pass_one();
  double gap_before(const Audio& next) const;
  void fill(double seconds, const Piece& next);
  void pass(const Piece& piece);

  Clock clock_;
  TakePiece take_;
  bool wanted_ = true;
  std::deque<Held> ahead_;
  std::deque<Passed> behind_;
  double decoded_seconds_ = 0;
  double held_seconds_ = 0;
  double passed_seconds_ = 0;
  double last_lead_ = 0;
  double settled_lead_ = 0;  // That silence has made up for, or that is to be ignored.

  double late_seconds_ = 0;
  int gaps_ = 0;
  double first_gap_time_ = 0;
  double gap_seconds_ = 0;
  std::optional<double> jump_time_;
};

}  // namespace stereodecorr::programs

#endif  // STEREODECORR_AUDIO_GAP_FILLER_H_
