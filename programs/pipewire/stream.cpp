#include "stream.h"

#include <spa/debug/types.h>
#include <spa/param/audio/format-utils.h>
#include <spa/param/audio/type-info.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "call.h"
#include "pod.h"

namespace stereodecorr::programs::desktop {
namespace {

static_assert(InputMixer::kMostInputs <= SPA_AUDIO_MAX_CHANNELS);

Stream& self(void* data) { return *static_cast<Stream*>(data); }

std::uint32_t position_of(const std::string& channel) {
  const std::uint32_t position =
      spa_debug_type_find_type_short(spa_type_audio_channel, channel.c_str());
  return position != SPA_ID_INVALID ? position : std::uint32_t{SPA_AUDIO_CHANNEL_UNKNOWN};
}

pw_stream* new_stream(pw_core* core, const Properties& properties) {
  pw_properties* const copy = made(pw_properties_new(nullptr, nullptr), "cannot make a stream");
  for (const auto& [key, value] : properties) {
    pw_properties_set(copy, key.c_str(), value.c_str());
  }
  return made(pw_stream_new(core, properties.at(PW_KEY_NODE_DESCRIPTION).c_str(), copy),
              "cannot make a stream");
}

}  // namespace

Stream::Stream(pw_context* context, const Properties& properties, pw_direction direction,
               unsigned flags, Layout layout, Listener listener)
    : layout_(std::move(layout)),
      listener_(std::move(listener)),
      core_(new_connection(context)),
      stream_(new_stream(core_.get(), properties)) {
  static constexpr pw_stream_events kEvents = {
      .version = PW_VERSION_STREAM_EVENTS,
      .state_changed =
          [](void* data, pw_stream_state /*old*/, pw_stream_state state, const char* error) {
            const Stream& stream = self(data);
            if (stream.closing_) {
              return;
            }
            if (state == PW_STREAM_STATE_ERROR) {
              stream.listener_.error(error != nullptr ? error : "an error");
            }
            stream.listener_.runs(stream.get(), pw_stream_get_state(stream.get(), nullptr) ==
                                                    PW_STREAM_STATE_STREAMING);
          },
      .param_changed =
          [](void* data, std::uint32_t id, const spa_pod* parameter) {
            if (parameter != nullptr && !self(data).closing_) {
              self(data).listener_.parameter(id, *parameter);
            }
          },
      .process = [](void* data) { self(data).listener_.process(self(data)); }};
  pw_stream_add_listener(get(), &hook_, &kEvents, this);
  // Only now, since the stream.properties of client.conf replace those of a new stream.
  const spa_dict_item thread = on_audio_thread(context);
  const spa_dict update = {.n_items = 1, .items = &thread};
  pw_stream_update_properties(get(), &update);

  spa_audio_info_raw format = {.format = SPA_AUDIO_FORMAT_F32P,
                               .rate = Call::kRateHz,
                               .channels = static_cast<std::uint32_t>(layout_.size())};
  std::ranges::transform(layout_, format.position, position_of);
  Builder builder;
  const spa_pod* parameter = spa_format_audio_raw_build(&builder, SPA_PARAM_EnumFormat, &format);
  flags |= PW_STREAM_FLAG_MAP_BUFFERS | PW_STREAM_FLAG_RT_PROCESS;
  require(pw_stream_connect(get(), direction, PW_ID_ANY, static_cast<pw_stream_flags>(flags),
                            &parameter, 1),
          "cannot connect a stream");
#if PW_CHECK_VERSION(1, 2, 0)
  if (pw_stream_get_data_loop(get()) != audio_loop(context)) {
    throw std::runtime_error(
        "its streams must share one data loop; in PipeWire's client.conf, give each loop a "
        "loop.name of its own, and let no stream.rules move them");
  }
#endif
}

// The node leaves the audio thread before its listener goes.
Stream::~Stream() {
  closing_ = true;
  listener_.runs(get(), false);
  pw_stream_disconnect(get());
}

bool Stream::is_dead() const {
  const pw_stream_state state = pw_stream_get_state(get(), nullptr);
  return state == PW_STREAM_STATE_UNCONNECTED || state == PW_STREAM_STATE_ERROR;
}

}  // namespace stereodecorr::programs::desktop
