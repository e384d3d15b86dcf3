#include "pacemaker.h"

#include <utility>

namespace stereodecorr::programs::desktop {
namespace {

constexpr const char* kName = "stereodecorr_silence";

}  // namespace

// Later servers run a node for its link group, and no longer for its group.
Pacemaker::Pacemaker(pw_context* context, const char* group, std::function<void()> beat)
    : beat_(std::move(beat)),
      core_(new_connection(context)),
      filter_(made(pw_filter_new(core_.get(), kName,
                                 pw_properties_new(PW_KEY_NODE_NAME, kName, PW_KEY_NODE_GROUP,
                                                   group, PW_KEY_NODE_LINK_GROUP, group, nullptr)),
                   "cannot make a node")) {
  static constexpr pw_filter_events kEvents = {
      .version = PW_VERSION_FILTER_EVENTS,
      .process = [](void* data, spa_io_position* /*position*/) {
        static_cast<Pacemaker*>(data)->beat_();
      }};
  pw_filter_add_listener(filter_.get(), &hook_, &kEvents, this);
  const spa_dict_item thread = on_audio_thread(context);
  const spa_dict update = {.n_items = 1, .items = &thread};
  pw_filter_update_properties(filter_.get(), nullptr, &update);
  require(pw_filter_connect(filter_.get(), PW_FILTER_FLAG_RT_PROCESS, nullptr, 0),
          "cannot connect a node");
}

// The node leaves the real-time thread before its listener goes.
Pacemaker::~Pacemaker() { pw_filter_disconnect(filter_.get()); }

}  // namespace stereodecorr::programs::desktop
