#include "headset_request.h"

#include <algorithm>
#include <chrono>
#include <string>
#include <utility>

namespace stereodecorr::programs::desktop {
namespace {

// A recorder that has failed is made anew at this age: sooner than WirePlumber switches back, which
// is after 2 s, but not so soon that it keeps the server busy.
constexpr std::chrono::seconds kLeastAge{1};
// A paused recorder does not run, and one may go to another microphone.
constexpr std::chrono::seconds kReturnTime{1};

void drop_input(const Stream& stream) {
  while (pw_buffer* const buffer = pw_stream_dequeue_buffer(stream.get())) {
    pw_stream_queue_buffer(stream.get(), buffer);
  }
}

}  // namespace

void HeadsetRequest::keep_up(const Graph& graph) {
  const Node* const headset = graph.defaults ? graph.recorded_headset() : nullptr;
  if (headset == nullptr) {
    close();
  } else if (!stream_ || headset->serial != headset_serial_ ||
             (stream_->is_dead() && Clock::now() > opened_ + kLeastAge)) {
    open(*headset);
  }
  recorders_.clear();
  for (const Node* const recorder : graph.recorders(graph.find(kOfferedNames[kMicrophone]))) {
    recorders_.push_back(recorder->id);
  }
}

// WirePlumber up to 0.5.12 takes a recorder that it has seen on the headset before for a paused one
// if that is not running at the moment of its new link, and looks again only at its next link. So
// each gets another link for an instant, once it runs.
void HeadsetRequest::hand_over(Server& server) {
  if (!stream_) {
    return;
  }
  const Graph& graph = server.graph();
  const auto has_returned = [&](std::uint32_t id) {
    return std::ranges::any_of(graph.recorders(graph.find(headset_name_)),
                               [id](const Node* node) { return node->id == id && node->runs; });
  };
  server.await([&] { return std::ranges::all_of(recorders_, has_returned); }, kReturnTime);

  std::vector<Handle<pw_proxy, pw_proxy_destroy>> links;
  const std::optional<std::uint32_t> monitor = graph.any_port(stream_->id(), false);
  for (const std::uint32_t id : recorders_) {
    if (const std::optional<std::uint32_t> input = graph.any_port(id, true);
        monitor && input && has_returned(id)) {
      links.push_back(server.link(*monitor, *input));
    }
  }
  // Each reading passes through WirePlumber, which hears of a link, asks for it, and then has it.
  for (int trip = 0; trip < 3 && !links.empty() && server.reread_metadata(); ++trip) {
  }
}

void HeadsetRequest::open(const Node& headset) {
  const Properties properties = {
      {PW_KEY_NODE_NAME, kRequestName}, {PW_KEY_NODE_DESCRIPTION, "stereodecorr headset request"},
      {PW_KEY_MEDIA_TYPE, "Audio"},     {PW_KEY_NODE_VIRTUAL, "true"},
      {PW_KEY_NODE_PASSIVE, "true"},    {PW_KEY_TARGET_OBJECT, std::to_string(headset.serial)},
      {"node.dont-move", "true"},       {"node.dont-fallback", "true"},
      {"node.linger", "true"},          {"state.restore-props", "false"}};
  Stream::Listener listener = {
      .process = drop_input,
      .runs = [](pw_stream* /*stream*/, bool /*runs*/) {},
      .parameter = [](std::uint32_t /*id*/, const spa_pod& /*parameter*/) {},
      .error = [this](const std::string& text) { console_.error(kRequestName + (": " + text)); }};
  stream_.emplace(context_, properties, PW_DIRECTION_INPUT, PW_STREAM_FLAG_AUTOCONNECT, mono(),
                  std::move(listener));
  headset_serial_ = headset.serial;
  headset_name_ = headset.name;
  opened_ = Clock::now();
}

}  // namespace stereodecorr::programs::desktop
