#include "stream_pair.h"

#include <spa/param/audio/format-utils.h>
#include <spa/param/latency-utils.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

namespace stereodecorr::desktop {
namespace {

// Four times the longest quantum, for a graph at a lower rate.
constexpr std::size_t kMostFrames = 32768;
constexpr std::size_t kUsualFrames = 1024;

constexpr std::array kOfferedClasses = {"Audio/Sink", "Audio/Source"};
constexpr std::array kOfferedDescriptions = {"Speakers for calls (stereodecorr)",
                                             "Microphone without echo (stereodecorr)"};
constexpr std::array kStreamDescriptions = {"stereodecorr playback", "stereodecorr capture"};

StreamPair& self(void* data) { return *static_cast<StreamPair*>(data); }

struct Builder : spa_pod_builder {
  Builder() : spa_pod_builder{} { spa_pod_builder_init(this, bytes.data(), bytes.size()); }

  alignas(8) std::array<std::byte, 1024> bytes{};
};

}  // namespace

StreamPair::StreamPair(pw_core* core, Role role, Call& call, const std::string& device)
    : role_(role),
      call_(call),
      input_(create(core, role == kSpeakers, device)),
      output_(create(core, role == kMicrophone, device)) {
  static constexpr pw_stream_events kInputEvents = {
      .version = PW_VERSION_STREAM_EVENTS,
      .param_changed =
          [](void* data, std::uint32_t id, const spa_pod* parameter) {
            self(data).pass_latency(id, parameter, self(data).output_.get());
          },
      .process = [](void* data) { self(data).take_input(); }};
  static constexpr pw_stream_events kOutputEvents = {
      .version = PW_VERSION_STREAM_EVENTS,
      .state_changed =
          [](void* data, pw_stream_state /*old*/, pw_stream_state state, const char* /*error*/) {
            self(data).set_output_runs(state == PW_STREAM_STATE_STREAMING);
          },
      .param_changed =
          [](void* data, std::uint32_t id, const spa_pod* parameter) {
            self(data).pass_latency(id, parameter, self(data).input_.get());
          },
      .process = [](void* data) { self(data).give_output(); }};
  planes_.fill(std::vector<float>(kMostFrames));
  pw_stream_add_listener(input_.get(), &input_hook_, &kInputEvents, this);
  pw_stream_add_listener(output_.get(), &output_hook_, &kOutputEvents, this);
  const unsigned to_device = PW_STREAM_FLAG_AUTOCONNECT;
  connect(output_.get(), PW_DIRECTION_OUTPUT,
          PW_STREAM_FLAG_TRIGGER | (role == kSpeakers ? to_device : 0));
  connect(input_.get(), PW_DIRECTION_INPUT, role == kMicrophone ? to_device : 0);
}

// The input's callback uses both streams, so both leave the real-time thread before either goes.
StreamPair::~StreamPair() {
  pacemaker_.reset();
  pw_stream_set_active(input_.get(), false);
  pw_stream_set_active(output_.get(), false);
}

void StreamPair::set_starved(bool starved) {
  starved_ = starved;
  if (!starved) {
    pacemaker_.reset();
  } else if (!pacemaker_) {
    pacemaker_.emplace(context(), kOfferedNames[role_], [this] { trigger_output(); });
  }
}

// No latency is asked for: the shortest request sets the quantum of every program on the device.
StreamPair::Stream StreamPair::create(pw_core* core, bool offered,
                                      const std::string& device) const {
  const char* const description = (offered ? kOfferedDescriptions : kStreamDescriptions)[role_];
  pw_properties* const properties =
      made(pw_properties_new(PW_KEY_NODE_NAME, (offered ? kOfferedNames : kStreamNames)[role_],
                             PW_KEY_NODE_DESCRIPTION, description, PW_KEY_MEDIA_TYPE, "Audio",
                             PW_KEY_NODE_VIRTUAL, "true",
                             // A pair has one driver, and is never linked to itself.
                             PW_KEY_NODE_GROUP, kOfferedNames[role_], PW_KEY_NODE_LINK_GROUP,
                             kOfferedNames[role_], nullptr),
           "cannot make a stream");
  if (offered) {
    pw_properties_set(properties, PW_KEY_MEDIA_CLASS, kOfferedClasses[role_]);
  } else {
    // The device runs only while a program uses the pair. With any target, even none, WirePlumber
    // does not restore that of an earlier run.
    pw_properties_set(properties, PW_KEY_NODE_PASSIVE, "true");
    pw_properties_set(properties, PW_KEY_TARGET_OBJECT, device.empty() ? "-1" : device.c_str());
  }
  return Stream(made(pw_stream_new(core, description, properties), "cannot make a stream"));
}

void StreamPair::connect(pw_stream* stream, pw_direction direction, unsigned flags) const {
  spa_audio_info_raw format = {
      .format = SPA_AUDIO_FORMAT_F32P,
      .rate = Call::kRateHz,
      .channels = static_cast<std::uint32_t>(channels()),
      .position = {channels() == 1 ? SPA_AUDIO_CHANNEL_MONO : SPA_AUDIO_CHANNEL_FL,
                   SPA_AUDIO_CHANNEL_FR}};
  Builder builder;
  const spa_pod* parameter = spa_format_audio_raw_build(&builder, SPA_PARAM_EnumFormat, &format);
  flags |= PW_STREAM_FLAG_MAP_BUFFERS | PW_STREAM_FLAG_RT_PROCESS;
  require(pw_stream_connect(stream, direction, PW_ID_ANY, static_cast<pw_stream_flags>(flags),
                            &parameter, 1),
          "cannot connect a stream");
}

// So that a program which plays a film knows when its sound is heard.
void StreamPair::pass_latency(std::uint32_t id, const spa_pod* parameter, pw_stream* other) const {
  spa_latency_info latency{};
  if (id != SPA_PARAM_Latency || parameter == nullptr ||
      spa_latency_parse(parameter, &latency) < 0) {
    return;
  }
  const int frames =
      role_ == kSpeakers ? call_.playback_delay_frames() : call_.capture_delay_frames();
  latency.min_ns += frames * SPA_NSEC_PER_SEC / Call::kRateHz;
  latency.max_ns += frames * SPA_NSEC_PER_SEC / Call::kRateHz;
  Builder builder;
  const spa_pod* longer = spa_latency_build(&builder, SPA_PARAM_Latency, &latency);
  pw_stream_update_params(other, &longer, 1);
}

void StreamPair::take_input() {
  while (pw_buffer* const buffer = pw_stream_dequeue_buffer(input_.get())) {
    frames_ = static_cast<int>(buffer->buffer->n_datas) == channels() ? kMostFrames : 0;
    for (int c = 0; c < channels() && frames_ > 0; ++c) {
      const spa_data& plane = buffer->buffer->datas[c];
      const std::uint32_t offset = std::min(plane.chunk->offset, plane.maxsize);
      frames_ = plane.data == nullptr
                    ? 0
                    : std::min(frames_,
                               std::min(plane.chunk->size, plane.maxsize - offset) / sizeof(float));
      if (frames_ > 0) {
        std::memcpy(planes_[c].data(), static_cast<const std::byte*>(plane.data) + offset,
                    frames_ * sizeof(float));
      }
    }
    pw_stream_queue_buffer(input_.get(), buffer);
  }
  pw_time time{};
  pw_stream_get_time_n(input_.get(), &time, sizeof time);
  if (const std::array all = {planes_[0].data(), planes_[1].data()}; frames_ > 0) {
    const auto planes = std::span(all).first(channels());
    const auto frames = static_cast<int>(frames_);
    role_ == kSpeakers ? call_.play(planes, frames, time.now)
                       : call_.record(planes, frames, time.now);
  }
  trigger_output();
}

// In PipeWire 0.3.65 a trigger runs the output's converter at once, even while the main thread is
// setting it up or taking it down. So there is none before the output runs, and one that is under
// way ends before the main thread goes on from stopping it.
void StreamPair::set_output_runs(bool runs) {
  if (output_runs_.exchange(runs) && !runs) {
    pw_data_loop_invoke(pw_context_get_data_loop(context()), nullptr, 0, nullptr, 0, true, nullptr);
  }
}

void StreamPair::trigger_output() {
  if (output_runs_) {
    pw_stream_trigger_process(output_.get());
  }
}

void StreamPair::give_output() {
  std::size_t frames = std::exchange(frames_, 0);
  pw_buffer* const buffer =
      frames > 0 || starved_ ? pw_stream_dequeue_buffer(output_.get()) : nullptr;
  if (buffer == nullptr) {
    return;
  }
  if (frames == 0) {
    frames = std::min<std::size_t>(buffer->requested > 0 ? buffer->requested : kUsualFrames,
                                   kMostFrames);
    std::fill_n(planes_[0].begin(), frames, 0.0F);
  }
  for (int c = 0; c < std::min(channels(), static_cast<int>(buffer->buffer->n_datas)); ++c) {
    const spa_data& plane = buffer->buffer->datas[c];
    const std::size_t count =
        plane.data == nullptr ? 0 : std::min(frames, plane.maxsize / sizeof(float));
    std::copy_n(planes_[c].begin(), count, static_cast<float*>(plane.data));
    *plane.chunk = {.size = static_cast<std::uint32_t>(count * sizeof(float)),
                    .stride = sizeof(float)};
  }
  pw_stream_queue_buffer(output_.get(), buffer);
}

}  // namespace stereodecorr::desktop
