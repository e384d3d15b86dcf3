// The one timeline, for a call, the elements and recordings: it knows which frame of the playback
// meets the microphones, and gives a canceller the playback that it needs from there.

#ifndef STEREODECORR_CALL_TIMELINE_TIMELINE_H_
#define STEREODECORR_CALL_TIMELINE_TIMELINE_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "call/timeline/alignment.h"
#include "call/timeline/call_order.h"
#include "call/timeline/evidence.h"
#include "stereodecorr_canceller.h"

namespace stereodecorr::call {

/// For each buffer of the microphones, a host passes on their step, if its StreamClock finds one.
/// A live host then calls follow(), where one with recordings says itself how they lie. Last it
/// calls feed() before each Canceller::process(). Nothing here allocates or waits.
class Timeline {
 public:
  /// A host's playback, at the microphones' rate, and numbered as Evidence has it.
  class Playback {
   public:
    struct Piece {
      std::span<const float* const> planes;
      std::size_t frames = 0;
    };

    /// Returns frames from `first` on: about as many as are wanted or fewer, and none if they are
    /// not known. They must last until the next call.
    virtual Piece read(std::int64_t first, std::size_t wanted) = 0;
    /// Whether frames that are not known may yet come, though the microphones have passed them.
    virtual bool expected() const { return false; }
    /// Whether reading is so dear that the work after a step must be spread out.
    virtual bool costly() const { return false; }

   protected:
    ~Playback() = default;
  };

  /// The canceller is new or has been reset, and frame 0 meets its first. It and the playback must
  /// outlive the timeline.
  Timeline(Canceller& canceller, const Canceller::Format& format, Playback& playback);

  /// The microphones have lost frames, or their time goes back.
  void skip(std::int64_t frames);
  /// Goes to another place in two recordings, through which the drift goes on however far it is.
  void seek(std::int64_t frames);

  /// Decides where the playback lies for a live buffer of this length. Returns what it has done.
  std::optional<Move> follow(const Evidence& evidence, std::size_t frames);
  /// Or the host says that this frame is played as the microphones' next is recorded.
  void place(std::int64_t frame);
  /// The host's timestamps now have a frame meet the microphones that is this much later. Returns
  /// the move for that, which also undoes any that was made against them.
  std::int64_t retime(std::int64_t frames);
  /// Forgets how the playback was placed, so that its next timestamps place it anew.
  void start_over();

  /// A sound starts whose time is known only to within a buffer.
  void doubt() { echo::Control::doubt_delay(*canceller_); }

  /// The playback has changed from this frame on.
  void revise(std::int64_t frame);

  /// Gives the canceller what it wants for the frames that it hears next, as far as that is known.
  /// Returns whether all was.
  bool feed(std::size_t frames);

  /// The frame that is played as the microphones' next is recorded...
  std::int64_t present() const;
  /// ...and the one whose echo arrives then, if echo is found.
  std::optional<std::int64_t> heard() const;

  /// Whether a filter fits that echo.
  bool fits() const { return last_tracking_.fits; }

  /// The canceller's position for a frame, and the end of what it has been given.
  std::int64_t position_of(std::int64_t frame) const { return frame - shift_; }
  std::int64_t given_position() const { return given_; }

  bool mistimed() const { return alignment_.mistimed(); }

 private:
  Present look(std::size_t frames) const;
  void follow_drift(std::int64_t frames);
  void move(std::int64_t frames);
  void step(std::int64_t frames);
  std::int64_t audible_position() const;
  void replay_from(std::int64_t position);
  void continue_at(std::int64_t position);
  std::int64_t frames_in(double seconds) const;

  Canceller* canceller_;
  Canceller::Format format_;
  Playback* playback_;
  Alignment alignment_;
  CallOrder order_;

  // Positions in the canceller.
  std::int64_t now_ = 0;  // The microphones' frames, with their steps.
  std::int64_t given_ = 0;
  std::int64_t sound_end_ = 0;  // Of what was given and is not silence.
  std::int64_t shift_ = 0;      // From a position to the playback's frame.
  bool stepped_ = false;        // Until then, nothing lies before position 0.
  bool catching_up_ = false;

  // How much further the playback has come than the microphones.
  double drifted_frames_ = 0;
  double unsettled_frames_ = 0;  // Of sound, whose drift is not yet in that.
  echo::Tracking last_tracking_;
};

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_TIMELINE_TIMELINE_H_
