// The echo cancellers that are timed. Each play() is 10 ms of both directions of a call.

#ifndef STEREODECORR_BENCHMARKS_CALL_PLAYERS_H_
#define STEREODECORR_BENCHMARKS_CALL_PLAYERS_H_

#include "players.h"
#include "stereodecorr_canceller.h"

namespace stereodecorr::benchmarks {

enum class Scene { kFarEndTalks, kBothTalk, kDelayJumps, kWidebandTurns, kTimestampsStep };

/// Decorrelated speech and its echo, in a loop of kBuffers.
struct Call {
  static constexpr int kBuffers = 800;

  Canceller::Format format{};
  Scene scene = Scene::kFarEndTalks;

  std::string describe() const;
};

/// speexdsp's canceller with 200 ms filters, and its suppressor, on S16.
std::unique_ptr<Player> speex_call_player(const Call& call);

/// stereoechoprobe and stereoechocancel on S16, including their harnesses.
std::unique_ptr<Player> element_call_player(const Call& call, const std::string& properties = "");

}  // namespace stereodecorr::benchmarks

#endif  // STEREODECORR_BENCHMARKS_CALL_PLAYERS_H_
