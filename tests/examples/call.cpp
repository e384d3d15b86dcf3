// One direction of a stereo call, heard with and without stereodecorr.
//
//   talker -> Opus -> RTP -> UDP on loopback -> jitter buffer -> decoder -> stereodecorr
//          -> two loudspeakers in a simulated room -> microphone -> speexdsp's echo canceller
//
// The talker moves from left to right. The program prints the echo removed in the next second, and
// writes what the far end would hear back. The call runs in real time, for 20 seconds.
//
// usage: call [OUTPUT-FOLDER [PACKET-LOSS-PERCENT]]

#include <fmt/core.h>
#include <gst/app/app.h>
#include <gst/gst.h>
#include <gststereodecorr.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <iostream>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "audio/audio_file.h"
#include "echo/room.h"
#include "echo/speex_canceller.h"
#include "pipeline.h"

namespace {

namespace eval = stereodecorr::eval;
using stereodecorr::example::Pipeline;

constexpr int kRateHz = 48000;
// The canceller needs about this long to learn the room.
constexpr std::size_t kMoveFrame = std::size_t{18} * kRateHz;
constexpr std::size_t kCallFrames = std::size_t{20} * kRateHz;
constexpr const char* kCaps =
    "audio/x-raw,format=S16LE,layout=interleaved,rate=48000,channels=2,channel-mask=(bitmask)3";

// udpsink sends each packet when its time has come.
constexpr const char* kSender =
    "appsrc name=talker format=time caps=\"{}\" ! opusenc bitrate=96000 ! rtpopuspay"
    " ! udpsink name=socket host=127.0.0.1 port={}";

// Port 0 asks the system for a free one. An application needs only the branch with stereodecorr,
// followed by its canceller's reference tap and an audio sink.
constexpr const char* kReceiver =
    "udpsrc name=socket address=127.0.0.1 port=0 reuse=false"
    " caps=application/x-rtp,media=audio,encoding-name=OPUS,clock-rate=48000,payload=96"
    " ! rtpjitterbuffer name=jitter latency=200 do-lost=true ! rtpopusdepay ! opusdec plc=true"
    " ! {} ! tee name=decoded"
    " decoded. ! queue ! appsink name=without sync=false wait-on-eos=false"
    " decoded. ! queue ! stereodecorr ! appsink name=with sync=false wait-on-eos=false";

// Speech that a conference mixer pans to the left, and from kMoveFrame on to the right.
eval::Audio far_end() {
  eval::Signal voice;
  for (const char* words : {"Front_Left", "Front_Center", "Front_Right", "Side_Left", "Side_Right",
                            "Rear_Left", "Rear_Center", "Rear_Right"}) {
    const eval::Signal recording = eval::downmix(
        eval::read_audio(fmt::format("/usr/share/sounds/alsa/{}.wav", words), 10, [](auto&&) {}));
    voice.insert(voice.end(), recording.begin(), recording.end());
  }
  eval::Audio stereo{kRateHz, {{}, {}}};
  for (std::size_t i = 0; i < kCallFrames; ++i) {
    const float sample = voice[i % voice.size()];
    stereo.channels[0].push_back(sample * (i < kMoveFrame ? 0.4F : 0.15F));
    stereo.channels[1].push_back(sample * (i < kMoveFrame ? 0.15F : 0.4F));
  }
  return stereo;
}

// Drops the same few of every 100 packets.
struct LossyNetwork {
  explicit LossyNetwork(int loss_percent) {
    std::fill_n(lost.begin(), loss_percent, true);
    std::shuffle(lost.begin(), lost.end(), std::mt19937());
  }

  static GstPadProbeReturn carry(GstPad* /*pad*/, GstPadProbeInfo* /*packet*/, gpointer data) {
    auto* self = static_cast<LossyNetwork*>(data);
    return self->lost[self->packets++ % 100] ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
  }

  std::array<bool, 100> lost{};
  std::size_t packets = 0;
};

void send(const eval::Audio& talker, int port, int loss_percent) {
  LossyNetwork network(loss_percent);
  Pipeline sender(fmt::format(kSender, kCaps, port));
  g_autoptr(GstPad) wire = gst_element_get_static_pad(sender["socket"], "sink");
  gst_pad_add_probe(wire, GST_PAD_PROBE_TYPE_BUFFER, LossyNetwork::carry, &network, nullptr);
  sender.play();
  const std::vector<std::int16_t> samples = eval::to_s16(talker);
  GstBuffer* buffer = gst_buffer_new_memdup(samples.data(), samples.size() * sizeof(samples[0]));
  GST_BUFFER_PTS(buffer) = 0;
  gst_app_src_push_buffer(GST_APP_SRC(sender["talker"]), buffer);
  gst_app_src_end_of_stream(GST_APP_SRC(sender["talker"]));
  sender.wait_for_end();
}

// Takes all that reached an appsink.
eval::Audio received(GstElement* sink) {
  std::vector<std::int16_t> samples;
  while (GstSample* sample = gst_app_sink_pull_sample(GST_APP_SINK(sink))) {
    stereodecorr::example::append_samples(gst_sample_get_buffer(sample), samples);
    gst_sample_unref(sample);
  }
  return eval::from_s16(samples, 2, kRateHz);
}

void print_packet_counts(GstElement* jitter_buffer) {
  g_autoptr(GstStructure) stats = nullptr;
  g_object_get(jitter_buffer, "stats", &stats, nullptr);
  guint64 arrived = 0;
  guint64 lost = 0;
  gst_structure_get_uint64(stats, "num-pushed", &arrived);
  gst_structure_get_uint64(stats, "num-lost", &lost);
  fmt::print("Packets: {} arrived, {} lost\n", arrived, lost);
}

void call(const std::filesystem::path& folder, int loss_percent) {
  const eval::Audio talker = far_end();
  std::filesystem::create_directories(folder);

  Pipeline receiver(fmt::format(kReceiver, kCaps));
  receiver.play();
  int port = 0;
  g_object_get(receiver["socket"], "port", &port, nullptr);
  send(talker, port, loss_percent);
  gst_element_send_event(receiver["socket"], gst_event_new_eos());
  receiver.wait_for_end();
  print_packet_counts(receiver["jitter"]);

  const eval::Audio room = eval::simulated_room(kRateHz);
  for (const std::string branch : {"without", "with"}) {
    const eval::Audio played = received(receiver[branch]);
    if (played.frames() < kMoveFrame + kRateHz) {
      throw std::runtime_error("the call broke off");
    }
    // The canceller's reference is exactly what the loudspeakers play.
    const eval::Signal microphone = eval::record_echo(played, room);
    const eval::Signal residual = eval::cancel_echo(played, microphone);
    const std::string path = folder / (branch + "-stereodecorr.wav");
    eval::write_wav(path, {kRateHz, {residual}});
    fmt::print("Echo removed after the move, {} stereodecorr: {:.1f} dB ({:.2f} s in {})\n", branch,
               eval::echo_removed_db(microphone, residual, kMoveFrame, kRateHz), played.seconds(),
               path);
  }
}

}  // namespace

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  GST_PLUGIN_STATIC_REGISTER(stereodecorr);  // Not needed once the plugin is installed.
  guint64 loss_percent = 0;
  if (argc > 3 || (argc > 1 && argv[1][0] == '-') ||
      (argc > 2 && !g_ascii_string_to_unsigned(argv[2], 10, 0, 50, &loss_percent, nullptr))) {
    std::cerr << "usage: call [OUTPUT-FOLDER [PACKET-LOSS-PERCENT, 0 to 50]]\n";
    return 2;
  }
  try {
    call(argc > 1 ? argv[1] : ".", static_cast<int>(loss_percent));
  } catch (const std::exception& error) {
    std::cerr << "call: " << error.what() << '\n';
    return 1;
  }
}
