// Every event and query in every state, a stop from every kind of pad probe, and quick starts and
// stops. `volume` is the control: what it survives, the echo elements must.

#include <gtest/gtest.h>

#include <memory>
#include <random>
#include <string>
#include <vector>

#include "../examples/pipeline.h"
#include "pads.h"
#include "rig.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

// To stop an element from a pad probe is to take GStreamer's own locks in the other order.
// NOLINTNEXTLINE(*-reserved-identifier)
extern "C" const char* __tsan_default_options() { return "detect_deadlocks=0"; }

namespace stereodecorr::check {
namespace {

constexpr Shape kShape = {.rate_hz = 8000};

GstStructure* any_structure() { return gst_structure_new_empty("test"); }

// One of each type, in an order in which a stream could have them.
std::vector<GstEvent*> new_events() {
  g_autoptr(GstCaps) caps = kShape.new_caps();
  g_autoptr(GstToc) toc = gst_toc_new(GST_TOC_SCOPE_GLOBAL);
  g_autoptr(GstBuffer) data = gst_buffer_new();
  g_autoptr(GstMessage) message = gst_message_new_application(nullptr, any_structure());
  g_autoptr(GstStreamCollection) streams = gst_stream_collection_new(nullptr);
  std::string stream_id = "test";
  g_autoptr(GList) selected = g_list_append(nullptr, stream_id.data());
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  std::vector<GstEvent*> events = {gst_event_new_flush_start(),
                                   gst_event_new_flush_stop(TRUE),
                                   gst_event_new_stream_start("test"),
                                   gst_event_new_caps(caps),
                                   gst_event_new_segment(&segment),
                                   gst_event_new_stream_collection(streams),
                                   gst_event_new_tag(gst_tag_list_new_empty()),
                                   gst_event_new_buffer_size(GST_FORMAT_BYTES, 0, 100, FALSE),
                                   gst_event_new_sink_message("test", message),
                                   gst_event_new_toc(toc, FALSE),
                                   gst_event_new_protection("test", data, "test"),
                                   gst_event_new_gap(0, GST_SECOND),
                                   gst_event_new_instant_rate_change(2, GST_SEGMENT_FLAG_NONE),
                                   gst_event_new_qos(GST_QOS_TYPE_UNDERFLOW, 1, 0, 0),
                                   gst_event_new_seek(1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                                      GST_SEEK_TYPE_SET, 0, GST_SEEK_TYPE_NONE, 0),
                                   gst_event_new_navigation(any_structure()),
                                   gst_event_new_latency(GST_MSECOND),
                                   gst_event_new_step(GST_FORMAT_BUFFERS, 1, 1, TRUE, FALSE),
                                   gst_event_new_reconfigure(),
                                   gst_event_new_toc_select("test"),
                                   gst_event_new_select_streams(selected),
                                   gst_event_new_instant_rate_sync_time(2, 0, 0)};
  for (const GstEventType type :
       {GST_EVENT_CUSTOM_UPSTREAM, GST_EVENT_CUSTOM_DOWNSTREAM, GST_EVENT_CUSTOM_DOWNSTREAM_OOB,
        GST_EVENT_CUSTOM_DOWNSTREAM_STICKY, GST_EVENT_CUSTOM_BOTH, GST_EVENT_CUSTOM_BOTH_OOB}) {
    events.push_back(gst_event_new_custom(type, any_structure()));
  }
  events.insert(events.end(), {gst_event_new_segment_done(GST_FORMAT_TIME, 0),
                               gst_event_new_stream_group_done(1), gst_event_new_eos()});
  return events;
}

std::vector<GstQuery*> new_queries() {
  g_autoptr(GstCaps) caps = kShape.new_caps();
  return {gst_query_new_position(GST_FORMAT_TIME),
          gst_query_new_duration(GST_FORMAT_TIME),
          gst_query_new_latency(),
          gst_query_new_custom(GST_QUERY_JITTER, any_structure()),
          gst_query_new_custom(GST_QUERY_RATE, any_structure()),
          gst_query_new_seeking(GST_FORMAT_TIME),
          gst_query_new_segment(GST_FORMAT_TIME),
          gst_query_new_convert(GST_FORMAT_TIME, 1, GST_FORMAT_BYTES),
          gst_query_new_formats(),
          gst_query_new_buffering(GST_FORMAT_TIME),
          gst_query_new_custom(GST_QUERY_CUSTOM, any_structure()),
          gst_query_new_uri(),
          gst_query_new_allocation(caps, TRUE),
          gst_query_new_scheduling(),
          gst_query_new_accept_caps(caps),
          gst_query_new_caps(nullptr),
          gst_query_new_drain(),
          gst_query_new_context("test"),
          gst_query_new_bitrate(),
          gst_query_new_selectable()};
}

void send_event(GstElement* element, GstEvent* event) {
  for (const bool downstream : {true, false}) {
    g_autoptr(GstPad) pad = gst_element_get_static_pad(element, downstream ? "sink" : "src");
    if (gst_event_type_get_flags(GST_EVENT_TYPE(event)) &
        (downstream ? GST_EVENT_TYPE_DOWNSTREAM : GST_EVENT_TYPE_UPSTREAM)) {
      gst_pad_send_event(pad, gst_event_ref(event));
    }
  }
  gst_event_unref(event);
}

void send_queries(GstElement* element) {
  for (GstQuery* const query : new_queries()) {
    for (const bool downstream : {true, false}) {
      g_autoptr(GstPad) pad = gst_element_get_static_pad(element, downstream ? "sink" : "src");
      if (gst_query_type_get_flags(GST_QUERY_TYPE(query)) &
          (downstream ? GST_QUERY_TYPE_DOWNSTREAM : GST_QUERY_TYPE_UPSTREAM)) {
        gst_pad_query(pad, query);
      }
    }
    gst_query_unref(query);
  }
}

class LifeCycle : public testing::TestWithParam<const char*> {
 protected:
  static void set_up(Rig& rig) {
    rig.set_shape(kShape);
    rig.play(noise(200));
  }

  static void expect_working_after_a_restart(Rig& rig) {
    rig.restart_from(GST_STATE_NULL);
    rig.flush();  // The harness may still be flushing.
    rig.take_audio();
    const Audio output = rig.play(noise(800));
    EXPECT_EQ(rig.last_flow(), GST_FLOW_OK);
    EXPECT_GT(output.empty() ? 0 : output[0].size(), 700);
  }

  // Whatever can pass a pad, from the start of a stream to its end.
  static void send_everything(const Rig& rig) {
    g_autoptr(GstPad) sink = gst_element_get_static_pad(rig.element(), "sink");
    for (GstEvent* const event : new_events()) {
      const bool audio_follows = event->type == GST_EVENT_PROTECTION;
      send_event(rig.element(), event);
      if (audio_follows) {
        GstBufferList* const list = gst_buffer_list_new();
        gst_buffer_list_add(list, to_buffer(noise(200), kShape).release());
        gst_pad_chain(sink, to_buffer(noise(200), kShape).release());
        gst_pad_chain_list(sink, list);
        send_queries(rig.element());
      }
    }
  }
};
INSTANTIATE_TEST_SUITE_P(, LifeCycle,
                         testing::Values("volume", "stereoechoprobe", "stereoechocancel"),
                         [](const auto& info) { return info.param; });

TEST_P(LifeCycle, EveryEventAndQueryIsTakenOrRefusedInEveryState) {
  register_plugin();
  g_autoptr(GstElement) unused =
      GST_ELEMENT(gst_object_ref_sink(gst_element_factory_make(GetParam(), nullptr)));
  send_queries(unused);
  for (const GstState state :
       {GST_STATE_NULL, GST_STATE_READY, GST_STATE_PAUSED, GST_STATE_PLAYING}) {
    SCOPED_TRACE(gst_element_state_get_name(state));
    Rig rig(GetParam());
    set_up(rig);
    gst_element_set_state(rig.element(), state);
    send_queries(rig.element());
    for (GstEvent* const event : new_events()) {
      send_event(rig.element(), event);
      send_queries(rig.element());
    }
    expect_working_after_a_restart(rig);
  }
}

// Each pass stops the element at the next thing that the probe sees, until it has seen them all.
TEST_P(LifeCycle, AnyPadProbeMayStopTheElement) {
#ifdef __SANITIZE_ADDRESS__
  // The control itself leaks a buffer here. The echo elements may not.
  const auto pardon =
      std::string(GetParam()) == "volume" ? std::make_unique<__lsan::ScopedDisabler>() : nullptr;
#endif
  for (const char* const pad : {"sink", "src"}) {
    for (int stop_at = 0, seen = 1; stop_at < seen; ++stop_at) {
      SCOPED_TRACE(std::string(pad) + " " + std::to_string(stop_at));
      Rig rig(GetParam());
      set_up(rig);
      seen = 0;
      const gulong probe = add_probe(
          rig.element(), pad,
          GST_PAD_PROBE_TYPE_ALL_BOTH | GST_PAD_PROBE_TYPE_EVENT_FLUSH | GST_PAD_PROBE_TYPE_PUSH,
          [&](auto*, auto*) {
            if (seen++ == stop_at) {
              gst_element_set_state(rig.element(), GST_STATE_NULL);
            }
            return GST_PAD_PROBE_OK;
          });
      send_everything(rig);
      remove_probe(rig.element(), pad, probe);
      seen += seen > stop_at ? 1 : 0;
      expect_working_after_a_restart(rig);
    }
  }
}

// STEREODECORR_STARTS asks for a longer run.
TEST_P(LifeCycle, APipelineMayBeStoppedAsItStarts) {
  register_plugin();
  const char* const asked = g_getenv("STEREODECORR_STARTS");
  const example::Pipeline pipeline(
      std::string("audiotestsrc ! queue ! audioconvert ! audioresample ! stereodecorr ! ") +
      GetParam() + " ! fakesink");
  std::minstd_rand random;
  for (int start = asked != nullptr ? std::stoi(asked) : 500; start > 0; --start) {
    ASSERT_NE(gst_element_set_state(pipeline.get(), GST_STATE_PLAYING), GST_STATE_CHANGE_FAILURE);
    g_usleep(random() % (start % 16 == 0 ? 8000 : 1000));
    ASSERT_EQ(gst_element_set_state(pipeline.get(), GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
  }
}

}  // namespace
}  // namespace stereodecorr::check
