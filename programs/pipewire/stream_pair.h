// Two streams with one side of a Call between them: a sink and a stream to the speakers, or a
// stream from the microphone and a source. Either may come and go while the other stays.

#ifndef STEREODECORR_PIPEWIRE_STREAM_PAIR_H_
#define STEREODECORR_PIPEWIRE_STREAM_PAIR_H_

#include <pipewire/pipewire.h>

#include <array>
#include <atomic>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "call.h"
#include "graph.h"
#include "pacemaker.h"
#include "stream.h"

namespace stereodecorr::programs::desktop {

/// The input's callback does the work and triggers the output, within one cycle and on the
/// context's one audio thread. It keeps none of the server's buffers: an output that is not linked
/// would never give them back.
class StreamPair {
 public:
  /// The node that programs use, and the one that uses the device.
  enum End { kOffered, kToDevice };

  struct Listener {
    std::function<void(const std::string& text)> error;
    std::function<void(const spa_pod& props)> props;  ///< Someone has set the offered node's.
  };

  StreamPair(pw_context* context, Role role, Call& call, Listener listener);
  ~StreamPair();
  StreamPair(const StreamPair&) = delete;
  StreamPair& operator=(const StreamPair&) = delete;

  /// The speakers' ends must have as many channels as the call has loudspeakers, and the source
  /// one. Throws std::system_error.
  void open(End end, const Layout& layout, Properties properties);
  void close(End end) { streams_[end].reset(); }
  const std::optional<Stream>& operator[](End end) const { return streams_[end]; }
  const char* name(End end) const {
    return (end == kOffered ? kOfferedNames : kStreamNames)[role_];
  }

  /// Without a linked input, the output's cycle would wait for good. So meanwhile a node without
  /// ports triggers the output, which gives silence. Throws std::system_error.
  void set_starved(bool starved);

 private:
  void pass_latency(End from, const spa_pod& parameter) const;
  void take_input(const Stream& input);
  void process(const spa_buffer& buffer, std::size_t channels, std::int64_t now_ns);
  void set_running_output(pw_stream* output);
  void trigger_output();
  void give_output(const Stream& output);

  pw_context* context_;
  Role role_;
  Call& call_;
  Listener listener_;
  std::vector<std::vector<float>> planes_;
  std::size_t frames_ = 0;  // Of those, for the output.
  std::atomic<pw_stream*> running_output_ = nullptr;
  std::atomic<bool> starved_ = false;
  std::array<std::optional<Stream>, 2> streams_;
  std::optional<Pacemaker> pacemaker_;
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_STREAM_PAIR_H_
