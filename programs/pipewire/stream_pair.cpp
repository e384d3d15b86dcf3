#include "stream_pair.h"

#include <spa/param/latency-utils.h>

#include <algorithm>
#include <utility>

#include "pod.h"

namespace stereodecorr::programs::desktop {
namespace {

// Four times the longest quantum, for a graph at a lower rate.
constexpr std::size_t kMostFrames = 32768;
constexpr std::size_t kUsualFrames = 1024;

constexpr std::array kOfferedClasses = {"Audio/Sink", "Audio/Source"};
constexpr std::array kOfferedDescriptions = {"Speakers for calls (stereodecorr)",
                                             "Microphone without echo (stereodecorr)"};
constexpr std::array kStreamDescriptions = {"stereodecorr playback", "stereodecorr capture"};

}  // namespace

StreamPair::StreamPair(pw_context* context, Role role, Call& call, Listener listener)
    : context_(context),
      role_(role),
      call_(call),
      listener_(std::move(listener)),
      planes_(role == kSpeakers ? Canceller::kMaxChannels : 1, std::vector<float>(kMostFrames)) {}

StreamPair::~StreamPair() {
  pacemaker_.reset();
  close(kToDevice);
  close(kOffered);
}

// No latency is asked for: the shortest request sets the quantum of every program on the device.
void StreamPair::open(End end, const Layout& layout, Properties properties) {
  properties.insert({{PW_KEY_NODE_NAME, name(end)},
                     {PW_KEY_NODE_DESCRIPTION,
                      (end == kOffered ? kOfferedDescriptions : kStreamDescriptions)[role_]},
                     {PW_KEY_MEDIA_TYPE, "Audio"},
                     {PW_KEY_NODE_VIRTUAL, "true"},
                     // A pair has one driver, and is never linked to itself.
                     {PW_KEY_NODE_GROUP, kOfferedNames[role_]},
                     {PW_KEY_NODE_LINK_GROUP, kOfferedNames[role_]}});
  if (end == kOffered) {
    properties[PW_KEY_MEDIA_CLASS] = kOfferedClasses[role_];
    // WirePlumber 0.4.13 crashes if a node goes while it waits to suspend it.
    properties.emplace("session.suspend-timeout-seconds", "0");
  } else {
    properties[PW_KEY_NODE_PASSIVE] = "true";  // The device runs only while a program does.
  }
  const bool is_input = (end == kOffered) == (role_ == kSpeakers);
  Stream::Listener listener = {
      .process =
          [=, this](const Stream& stream) { is_input ? take_input(stream) : give_output(stream); },
      .runs =
          [=, this](pw_stream* stream, bool runs) {
            if (!is_input) {
              set_running_output(runs ? stream : nullptr);
            }
          },
      .parameter =
          [=, this](std::uint32_t id, const spa_pod& parameter) {
            if (id == SPA_PARAM_Latency) {
              pass_latency(end, parameter);
            } else if (id == SPA_PARAM_Props && end == kOffered) {
              listener_.props(parameter);
            }
          },
      .error = [=, this](const std::string& text) { listener_.error(name(end) + (": " + text)); }};
  const unsigned flags = (end == kToDevice ? unsigned{PW_STREAM_FLAG_AUTOCONNECT} : 0) |
                         (is_input ? 0 : unsigned{PW_STREAM_FLAG_TRIGGER});
  streams_[end].emplace(context_, properties, is_input ? PW_DIRECTION_INPUT : PW_DIRECTION_OUTPUT,
                        flags, layout, std::move(listener));
}

void StreamPair::set_starved(bool starved) {
  starved_ = starved;
  if (!starved) {
    pacemaker_.reset();
  } else if (!pacemaker_) {
    pacemaker_.emplace(context_, kOfferedNames[role_], [this] { trigger_output(); });
  }
}

// So that a program which plays a film knows when its sound is heard.
void StreamPair::pass_latency(End from, const spa_pod& parameter) const {
  const std::optional<Stream>& other = streams_[from == kOffered ? kToDevice : kOffered];
  spa_latency_info latency{};
  if (!other || spa_latency_parse(&parameter, &latency) < 0) {
    return;
  }
  const int frames =
      role_ == kSpeakers ? call_.playback_delay_frames() : call_.capture_delay_frames();
  latency.min_ns += frames * SPA_NSEC_PER_SEC / Call::kRateHz;
  latency.max_ns += frames * SPA_NSEC_PER_SEC / Call::kRateHz;
  Builder builder;
  other->update(spa_latency_build(&builder, SPA_PARAM_Latency, &latency));
}

// Only the newest buffer belongs to this cycle.
void StreamPair::take_input(const Stream& input) {
  pw_buffer* newest = nullptr;
  while (pw_buffer* const buffer = pw_stream_dequeue_buffer(input.get())) {
    if (pw_buffer* const older = std::exchange(newest, buffer)) {
      pw_stream_queue_buffer(input.get(), older);
    }
  }
  if (newest != nullptr) {
    pw_time time{};
    pw_stream_get_time_n(input.get(), &time, sizeof time);
    process(*newest->buffer, input.layout().size(), time.now);
    pw_stream_queue_buffer(input.get(), newest);
  }
  trigger_output();
}

void StreamPair::process(const spa_buffer& buffer, std::size_t channels, std::int64_t now_ns) {
  std::array<const float*, InputMixer::kMostInputs> inputs{};
  frames_ = buffer.n_datas == channels ? kMostFrames : 0;
  for (std::size_t c = 0; c < channels && frames_ > 0; ++c) {
    const spa_data& plane = buffer.datas[c];
    const std::size_t room = plane.data != nullptr ? plane.maxsize / sizeof(float) : 0;
    const std::size_t first = std::min(plane.chunk->offset / sizeof(float), room);
    frames_ = std::min({frames_, plane.chunk->size / sizeof(float), room - first});
    inputs[c] = static_cast<const float*>(plane.data) + first;
  }
  if (frames_ == 0) {
    return;
  }
  if (role_ == kMicrophone) {
    call_.record(std::span(inputs).first(channels), std::span(planes_[0]).first(frames_), now_ns);
    return;
  }
  std::array<float*, Canceller::kMaxChannels> planes{};
  for (std::size_t c = 0; c < channels; ++c) {
    planes[c] = planes_[c].data();
    std::copy_n(inputs[c], frames_, planes[c]);
  }
  call_.play(std::span(planes).first(channels), frames_, now_ns);
}

// In PipeWire 0.3.65 a trigger runs the output's converter at once, even while the main thread is
// setting it up or taking it down. So there is none before the output runs, and one that is under
// way ends before the main thread goes on from stopping it.
void StreamPair::set_running_output(pw_stream* output) {
  if (running_output_.exchange(output) != nullptr && output == nullptr) {
    await_audio_thread(context_);
  }
}

void StreamPair::trigger_output() {
  if (pw_stream* const output = running_output_) {
    pw_stream_trigger_process(output);
  }
}

void StreamPair::give_output(const Stream& output) {
  std::size_t frames = std::exchange(frames_, 0);
  pw_buffer* const buffer =
      frames > 0 || starved_ ? pw_stream_dequeue_buffer(output.get()) : nullptr;
  if (buffer == nullptr) {
    return;
  }
  if (frames == 0) {
    frames = std::min<std::size_t>(buffer->requested > 0 ? buffer->requested : kUsualFrames,
                                   kMostFrames);
    std::fill_n(planes_[0].begin(), frames, 0.0F);
  }
  const std::size_t channels = std::min<std::size_t>(planes_.size(), buffer->buffer->n_datas);
  for (std::size_t c = 0; c < channels; ++c) {
    const spa_data& plane = buffer->buffer->datas[c];
    const std::size_t count =
        plane.data == nullptr ? 0 : std::min(frames, plane.maxsize / sizeof(float));
    std::copy_n(planes_[c].begin(), count, static_cast<float*>(plane.data));
    *plane.chunk = {.size = static_cast<std::uint32_t>(count * sizeof(float)),
                    .stride = sizeof(float)};
  }
  pw_stream_queue_buffer(output.get(), buffer);
}

}  // namespace stereodecorr::programs::desktop
