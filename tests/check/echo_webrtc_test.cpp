// A call between two webrtcbin on the loopback address, with Opus DTX and lost packets, played by a
// real audio sink into a private sound server.

#include <gtest/gtest.h>

#include <cmath>
#include <mutex>
#include <random>
#include <string>

#include "../examples/pipeline.h"
#include "call.h"
#include "pads.h"
#include "sound_server.h"

namespace stereodecorr::check {
namespace {

using example::Pipeline;

// No other address is offered, and no router is looked for.
void keep_to_loopback(GstElement* peer) {
  GObject* ice = nullptr;
  g_object_get(peer, "ice-agent", &ice, nullptr);  // Kept: 1.22.0 gives no reference of its own.
  g_autoptr(GObject) nice = nullptr;
  g_object_get(ice, "agent", &nice, nullptr);
  g_object_set(nice, "upnp", FALSE, "ice-tcp", FALSE, nullptr);
  gboolean added = FALSE;
  g_signal_emit_by_name(ice, "add-local-ip-address", "127.0.0.1", &added);
  ASSERT_TRUE(added);
}

void pass_candidate(GstElement* /*from*/, guint line, gchar* candidate, gpointer to) {
  g_signal_emit_by_name(to, "add-ice-candidate", line, candidate);
}

// `kind` is "offer" or "answer".
void describe(GstElement* from, GstElement* to, const std::string& kind) {
  g_autoptr(GstPromise) made = gst_promise_new();
  g_signal_emit_by_name(from, ("create-" + kind).c_str(), nullptr, made);
  gst_promise_wait(made);
  void* const description =
      g_value_get_boxed(gst_structure_get_value(gst_promise_get_reply(made), kind.c_str()));
  for (const auto& [peer, signal] :
       {std::pair{to, "set-remote-description"}, {from, "set-local-description"}}) {
    g_autoptr(GstPromise) set = gst_promise_new();
    g_signal_emit_by_name(peer, signal, description, set);
    gst_promise_wait(set);
  }
}

// Of what passes a pad.
std::shared_ptr<std::atomic<double>> sum_energy(GstElement* element, const char* pad) {
  auto energy = std::make_shared<std::atomic<double>>(0);
  add_probe(element, pad, GST_PAD_PROBE_TYPE_BUFFER, [energy](auto*, auto* info) {
    const Buffer buffer(gst_buffer_ref(GST_PAD_PROBE_INFO_BUFFER(info)));
    const Audio audio = from_buffer(buffer, kMicrophone);
    for (const double sample : audio[0]) {
      *energy += sample * sample;
    }
    return GST_PAD_PROBE_OK;
  });
  return energy;
}

TEST(EchoWebRtc, UtteranceAfterUtteranceIsCancelled) {
  register_plugin();
  g_autoptr(GstElementFactory) nice = gst_element_factory_find("nicesrc");
  if (!SoundServer::is_installed() || nice == nullptr) {
    GTEST_SKIP() << "pulseaudio or gstreamer1.0-nice is not installed";
  }
  const SoundServer server(kCallRateHz);
  const Pipeline caller(
      "audiotestsrc name=talker is-live=true wave=pink-noise volume=0 ! "
      "audio/x-raw,rate=48000,channels=1"
      " ! opusenc dtx=true audio-type=voice bitrate=24000 ! rtpopuspay name=packets dtx=true"
      " ! application/x-rtp,media=audio,encoding-name=OPUS,payload=96 ! webrtcbin name=peer");
  const Pipeline callee(
      "webrtcbin name=peer latency=100 peer. ! rtpopusdepay ! opusdec plc=true ! audioconvert ! "
      "audioresample"
      " ! audio/x-raw,rate=16000,channels=2 ! stereodecorr ! stereoechoprobe ! " +
      server.sink() + " async=false " + server.source() +
      " ! audio/x-raw,format=F32LE,rate=16000,channels=1 ! stereoechocancel name=cancel tail=40 ! "
      "fakesink async=false");
  add_probe(caller["packets"], "src", GST_PAD_PROBE_TYPE_BUFFER,
            [random = std::mt19937()](auto*, auto*) mutable {
              return random() % 100 < 3 ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
            });
  const auto packets = count_buffers(caller["packets"]);
  const auto heard = sum_energy(callee["cancel"], "sink");
  const auto left = sum_energy(callee["cancel"], "src");
  for (const auto& [from, to] :
       {std::pair{caller["peer"], callee["peer"]}, {callee["peer"], caller["peer"]}}) {
    ASSERT_NO_FATAL_FAILURE(keep_to_loopback(from));
    g_signal_connect(from, "on-ice-candidate", G_CALLBACK(pass_candidate), to);
  }
  // No main loop renews the latency when webrtcbin adds its pad. Without the jitter buffer's share,
  // a busy machine makes every buffer late, and the sink plays silence.
  gst_pipeline_set_latency(GST_PIPELINE(callee.get()), 500 * GST_MSECOND);
  caller.play();
  callee.play();
  ASSERT_TRUE(eventually([&] { return *packets > 0; }));
  describe(caller["peer"], callee["peer"], "offer");
  describe(callee["peer"], caller["peer"], "answer");

  EXPECT_TRUE(server.is_mostly_over(kCancelledDb, [&, utterance = 0]() mutable {
    *heard = *left = 0;
    g_object_set(caller["talker"], "volume", 0.5, nullptr);
    g_usleep(G_USEC_PER_SEC);
    g_object_set(caller["talker"], "volume", 0.0, nullptr);
    g_usleep(G_USEC_PER_SEC + 70'000UL * (utterance++ % 5));
    return *heard > 1 ? 10 * std::log10(*heard / *left) : 0;
  }));
  gst_element_set_state(caller.get(), GST_STATE_NULL);
}

}  // namespace
}  // namespace stereodecorr::check
