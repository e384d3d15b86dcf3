// One end of a stereo call, with and without stereodecorr.
//
//   far talker -> Opus -> RTP -> UDP on loopback -> jitter buffer -> decoder -> stereodecorr
//     -> stereoechoprobe -> a simulated room with a near talker in it -> stereoechocancel
//
// The far talker moves from left to right, and the near talker cuts in. The program writes what the
// far end would hear, and prints what the decorrelator does and how far the near voice then stands
// above all else. The call runs in real time, for 20 seconds. A second version has loudspeakers
// that distort, in a lively and noisy room.
//
// usage: call [OUTPUT-FOLDER [PACKET-LOSS-PERCENT]]

#include <fmt/core.h>
#include <gst/app/app.h>
#include <gst/gst.h>
#include <gststereodecorr.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <filesystem>
#include <functional>
#include <iostream>
#include <random>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "audio/audio_file.h"
#include "echo/experiment.h"
#include "echo/room.h"
#include "measures/fft.h"
#include "pipeline.h"
#include "talkers.h"

namespace {

namespace programs = stereodecorr::programs;
namespace eval = programs::eval;
using namespace stereodecorr::example;

constexpr const char* kCaps =
    "audio/x-raw,format=S16LE,layout=interleaved,rate=48000,channels=2,channel-mask=(bitmask)3";

// udpsink sends each packet when its time has come.
constexpr const char* kSender =
    "appsrc name=talker format=time caps=\"{}\" ! opusenc bitrate=96000 ! rtpopuspay"
    " ! udpsink name=socket host=127.0.0.1 port={}";

// Port 0 asks the system for a free one.
constexpr const char* kReceiver =
    "udpsrc name=socket address=127.0.0.1 port=0 reuse=false"
    " caps=application/x-rtp,media=audio,encoding-name=OPUS,clock-rate=48000,payload=96"
    " ! rtpjitterbuffer name=jitter latency=200 do-lost=true ! rtpopusdepay ! opusdec plc=true"
    " ! {} ! tee name=decoded";

// An application has an audio sink and a source in place of the room, and sends the result back.
constexpr const char* kNearEnd =
    " decoded. ! queue max-size-time=0 max-size-buffers=0 {1} ! stereoechoprobe name={0}-probe"
    " ! identity name={0}-room ! audioconvert dithering=none ! audio/x-raw,channels=1"
    " ! stereoechocancel probe={0}-probe expect-echo=true {2} ! appsink name={0} sync=false "
    "wait-on-eos=false";

// Replaces what two loudspeakers play by what the microphone hears, on both channels.
class Room {
 public:
  Room(const programs::Signal& voice, bool lively)
      : lively_(lively),
        paths_(lively ? eval::lively_room(kRateHz) : eval::simulated_room(kRateHz)),
        heard_(programs::white_noise(voice.size(), lively ? 3e-3 : 3e-4, 0)) {
    add(voice, 0);
  }

  programs::Audio microphone() const { return programs::resized({kRateHz, {heard_}}, now_); }

  static GstPadProbeReturn play(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data) {
    GstBuffer* buffer = gst_buffer_make_writable(GST_PAD_PROBE_INFO_BUFFER(info));
    info->data = buffer;
    std::vector<std::int16_t> samples;
    append_samples(buffer, samples);
    samples =
        programs::to_s16(static_cast<Room*>(data)->hear(programs::from_s16(samples, 2, kRateHz)));
    gst_buffer_fill(buffer, 0, samples.data(), samples.size() * sizeof(samples[0]));
    return GST_PAD_PROBE_OK;
  }

 private:
  void add(const programs::Signal& sound, std::size_t first) {
    heard_.resize(std::max(heard_.size(), first + sound.size()));
    std::ranges::transform(sound, std::span(heard_).subspan(first), &heard_[first], std::plus{});
  }

  // The sound's echo by the room's responses from `first` to `last`.
  void add_echo(const programs::Audio& sound, std::size_t start, std::size_t first,
                std::size_t last) {
    const programs::Audio paths = programs::without_start(programs::resized(paths_, last), first);
    const programs::Audio padded = programs::resized(sound, sound.frames() + paths.frames());
    for (std::size_t c = 0; c < 2 && first < last; ++c) {
      add(eval::convolve(padded.channels[c], paths.channels[c]), start + kDelayFrames + first);
    }
  }

  // The late echo is not due yet, and costs less in larger pieces.
  programs::Audio hear(programs::Audio played) {
    for (std::size_t c = 0; c < 2; ++c) {
      for (float& sample : played.channels[c]) {
        sample = lively_ ? kLimit * std::tanh(sample / kLimit) : sample;
        ringing_.channels[c].push_back(sample);
      }
    }
    add_echo(played, now_, 0, kEarlyFrames);
    if (ringing_.frames() >= kEarlyFrames) {
      add_echo(ringing_, now_ + played.frames() - ringing_.frames(), kEarlyFrames, paths_.frames());
      ringing_.channels = {{}, {}};
    }
    const auto part = std::span(heard_).subspan(now_, played.frames());
    now_ += part.size();
    return programs::on_both_channels({part.begin(), part.end()}, kRateHz);
  }

  static constexpr std::size_t kEarlyFrames = kRateHz / 10;
  static constexpr float kLimit = 0.15F;  // The talker's peaks go beyond it.

  bool lively_;
  programs::Audio ringing_{kRateHz, {{}, {}}};
  programs::Audio paths_;
  programs::Signal heard_;
  std::size_t now_ = 0;
};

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

void send(const programs::Audio& talker, int port, int loss_percent) {
  LossyNetwork network(loss_percent);
  const Pipeline sender(fmt::format(kSender, kCaps, port));
  g_autoptr(GstPad) wire = gst_element_get_static_pad(sender["socket"], "sink");
  gst_pad_add_probe(wire, GST_PAD_PROBE_TYPE_BUFFER, LossyNetwork::carry, &network, nullptr);
  sender.play();
  const std::vector<std::int16_t> samples = programs::to_s16(talker);
  GstBuffer* buffer = gst_buffer_new_memdup(samples.data(), samples.size() * sizeof(samples[0]));
  GST_BUFFER_PTS(buffer) = 0;
  gst_app_src_push_buffer(GST_APP_SRC(sender["talker"]), buffer);
  gst_app_src_end_of_stream(GST_APP_SRC(sender["talker"]));
  sender.wait_for_end();
}

// Takes all that reached an appsink.
programs::Audio received(GstElement* sink) {
  std::vector<std::int16_t> samples;
  while (GstSample* sample = gst_app_sink_pull_sample(GST_APP_SINK(sink))) {
    append_samples(gst_sample_get_buffer(sample), samples);
    gst_sample_unref(sample);
  }
  return programs::from_s16(samples, 1, kRateHz);
}

// All else is the echo that is left, the microphone's noise, and any harm done to the voice.
double voice_above_the_rest_db(const programs::Signal& voice, const programs::Signal& heard) {
  if (heard.size() < kMoveFrame + kMeasuredFrames) {
    throw std::runtime_error("the call broke off");
  }
  return eval::voice_kept_db(std::span(voice).subspan(kMoveFrame, kMeasuredFrames),
                             std::span(heard).subspan(kMoveFrame, kMeasuredFrames), kRateHz);
}

// Prints why the decorrelator does what it does, as it posts each change.
void print_reason(GstBus* /*bus*/, GstMessage* message, gpointer decorrelator) {
  if (message->src != decorrelator || !gst_message_has_name(message, "stereodecorr-reason")) {
    return;
  }
  const GstStructure* const fields = gst_message_get_structure(message);
  guint64 time = 0;
  gst_structure_get_uint64(fields, "stream-time", &time);
  fmt::print("At {:4.1f} s, stereodecorr says: {}\n", static_cast<double>(time) / GST_SECOND,
             gst_structure_get_string(fields, "reason"));
  std::fflush(stdout);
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
  const programs::Audio talker = far_end();
  std::filesystem::create_directories(folder);

  const programs::Signal voice = near_end();
  std::array<std::pair<std::string, Room>, 3> branches = {{{"without", Room(voice, false)},
                                                           {"with", Room(voice, false)},
                                                           {"lively", Room(voice, true)}}};
  const Pipeline receiver(
      fmt::format(kReceiver, kCaps) + fmt::format(kNearEnd, "without", "", "") +
      fmt::format(kNearEnd, "with", "! stereodecorr name=decorrelator", "") +
      fmt::format(kNearEnd, "lively", "! stereodecorr", "noise-suppression=true"));
  for (auto& [branch, room] : branches) {
    g_autoptr(GstPad) pad = gst_element_get_static_pad(receiver[branch + "-room"], "src");
    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, Room::play, &room, nullptr);
  }
  g_autoptr(GstBus) bus = gst_element_get_bus(receiver.get());
  gst_bus_enable_sync_message_emission(bus);
  g_signal_connect(bus, "sync-message::element", G_CALLBACK(print_reason),
                   receiver["decorrelator"]);
  receiver.play();
  int port = 0;
  g_object_get(receiver["socket"], "port", &port, nullptr);
  send(talker, port, loss_percent);
  gst_element_send_event(receiver["socket"], gst_event_new_eos());
  receiver.wait_for_end();
  print_packet_counts(receiver["jitter"]);

  const auto report = [&](const char* title, const char* file, const programs::Audio& heard) {
    const double figure_db = voice_above_the_rest_db(voice, heard.channels[0]);
    const std::string path = folder / file;
    programs::write_wav(path, heard);
    fmt::print("  {}: {:.1f} dB ({:.2f} s in {})\n", title, figure_db, heard.seconds(), path);
  };
  fmt::print("The near voice above all else as it cuts in, in a quiet room\n");
  report("without stereodecorr", "without-stereodecorr.wav", received(receiver["without"]));
  report("with stereodecorr", "with-stereodecorr.wav", received(receiver["with"]));
  fmt::print("The same with loudspeakers that distort, in a lively and noisy room\n");
  report("at the microphone", "lively-room-microphone.wav", branches.back().second.microphone());
  report("with echo and noise removed", "lively-room.wav", received(receiver["lively"]));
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
