#include "canceller/block_canceller.h"

#include <bitset>
#include <utility>

namespace stereodecorr::echo {

namespace {

namespace constants = tuning::alignment;

// How far the playback may run ahead of what is wanted.
constexpr double kSpareSeconds = 0.5;

// One partition lies before the arrival.
int partitions_for(const Blocks& blocks, int tail_ms) { return 1 + blocks.count(tail_ms / 1000.0); }

int depth_for(const Blocks& blocks, int partitions) {
  return std::max(partitions, ProcessNoise::depth(blocks));
}

// The process noise looks a gap further back than the partitions that it tests.
FarFrames far_frames_for(Workspace& workspace, int loudspeakers, int partitions) {
  const Blocks& blocks = workspace.blocks;
  const int leading = KalmanFilter::most_leading(blocks, partitions);
  const int frames = leading + blocks.count(tuning::process_noise::kGapSeconds);
  const int depth = depth_for(blocks, partitions);
  return {workspace, loudspeakers, depth, frames,
          depth_for(blocks, partitions - leading) + frames - depth};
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
      far_(far_frames_for(workspace_, format.loudspeakers, partitions_)),
      history_(workspace_, format.loudspeakers),
      controller_(workspace_, {playback_, far_, history_, microphones_}, format.microphones),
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
  controller_.reset();
  for (Microphone& microphone : microphones_) {
    microphone.reset();
  }
  step_.reset();
  number_ = 0;
}

std::int64_t BlockCanceller::frames_wanted(std::int64_t block_count) const {
  const std::int64_t horizon =
      (number_ + block_count) * blocks().frames + history_.ahead() + block_count;
  return std::max<std::int64_t>(0, horizon - playback_.played());
}

// One loudspeaker alone has no other to be told from.
void BlockCanceller::for_each_path(std::uint64_t ignored, const auto& visit) const {
  const std::bitset<Canceller::kMaxChannels> judged = ~ignored & ((1U << far_.loudspeakers()) - 1);
  for (int c = 0; c < far_.loudspeakers() && judged.count() > 1; ++c) {
    for (const Microphone& microphone : microphones_) {
      if (judged[c]) {
        visit(microphone, c);
      }
    }
  }
}

Request BlockCanceller::request(std::uint64_t ignored) const {
  if (!echo_found()) {
    return {.reason = no_echo() ? Reason::kNoEcho : Reason::kWaitingForEcho};
  }
  Request request{.reason = readiness(ignored) < 1 ? Reason::kLearning : Reason::kRoomKnown};
  for_each_path(ignored, [&](const Microphone& each, int c) {
    if (each.hears_echo()) {
      each.readiness().ask(c, request);
    }
  });
  return request;
}

float BlockCanceller::readiness(std::uint64_t ignored) const {
  if (!echo_found()) {
    return no_echo() ? 1 : 0;
  }
  float least = 1;
  for_each_path(ignored, [&](const Microphone& each, int c) {
    least = smaller(least, each.readiness().progress(c));
  });
  return least;
}

float BlockCanceller::speech() const {
  float most = 0;
  for (const Microphone& microphone : microphones_) {
    most = larger(most, microphone.suppressor().speech());
  }
  return most;
}

float BlockCanceller::period() const {
  for (const Microphone& microphone : microphones_) {
    if (microphone.suppressor().period() > 0) {
      return microphone.suppressor().period();
    }
  }
  return 0;
}

void BlockCanceller::skip(std::int64_t frames) {
  const std::int64_t before = playback_.origin();
  playback_.move_origin(frames);
  frames = playback_.origin() - before;
  step_ = step_.value_or(0) + frames;
  if (std::abs(static_cast<double>(frames)) < constants::kLongestGapSeconds * blocks().rate_hz) {
    controller_.skip(static_cast<double>(frames));
    for (Microphone& microphone : microphones_) {
      microphone.skip(frames);
    }
  }
}

void BlockCanceller::advance_playback() {
  const double end = block_end() - controller_.clock().delay();
  const double step = 1 - delay_slope();
  if (step_) {
    history_.follow_step(*step_, echo_found() ? delay() : -static_cast<double>(slip()));
    controller_.follow_step();
  }
  history_.advance(playback_, number_, delay());
  if (std::exchange(step_, std::nullopt)) {
    far_.jump(playback_, end - step * blocks().frames, step, far_.lead());
  }
  far_.advance(playback_, end, step);
}

void BlockCanceller::process(const Rows& samples, Suppression suppression, Rows& changes) {
  advance_playback();
  const RecentPlayback& played =
      echo_found() ? history_.recent(delay(), controller_.earliest()) : history_.recent(0, 0);
  far_.set_bins(history_.bins_played());
  const Situation situation = controller_.begin_block(played);
  Microphone::Findings findings;
  for (int index = 0; Microphone & microphone : microphones_) {
    microphone.process(far_, played, situation, samples[index], suppression, changes[index],
                       findings);
    ++index;
  }

  carry_out(controller_.end_block(findings), played);
  ++number_;
}

void BlockCanceller::carry_out(const Decision& decision, const RecentPlayback& played) {
  if (decision.move) {
    far_.jump(playback_, block_end() - decision.move->delay, 1 - decision.move->slope,
              decision.move->lead);
  }
  for (int index = 0; Microphone & microphone : microphones_) {
    const std::optional<double> second_echo = decision.second_echoes[index++];
    if (decision.move) {
      microphone.realign(decision.move->paths, decision.move->partitions, decision.move->lead);
    } else if (second_echo) {
      microphone.note_second_echo(played, *second_echo);
    }
    microphone.conclude(decision.echo_found, decision.talk, decision.changed);
  }
}

}  // namespace stereodecorr::echo
