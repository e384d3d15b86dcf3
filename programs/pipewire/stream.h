// One of PipeWire's streams, of planar floats at the call's rate.

#ifndef STEREODECORR_PIPEWIRE_STREAM_H_
#define STEREODECORR_PIPEWIRE_STREAM_H_

#include <pipewire/pipewire.h>

#include <functional>
#include <map>
#include <string>

#include "handles.h"
#include "layout.h"

namespace stereodecorr::programs::desktop {

using Properties = std::map<std::string, std::string>;

class Stream {
 public:
  /// None of them may destroy the stream.
  struct Listener {
    std::function<void(const Stream&)> process;  ///< On the audio thread.
    /// Runs before the stream is taken down, too.
    std::function<void(pw_stream* stream, bool runs)> runs;
    std::function<void(std::uint32_t id, const spa_pod& parameter)> parameter;
    std::function<void(const std::string& text)> error;
  };

  /// Throws std::system_error, or std::runtime_error if it cannot have the audio thread.
  Stream(pw_context* context, const Properties& properties, pw_direction direction, unsigned flags,
         Layout layout, Listener listener);
  ~Stream();
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;

  pw_stream* get() const { return stream_.get(); }
  const Layout& layout() const { return layout_; }
  /// Of its node. Invalid at first.
  std::uint32_t id() const { return pw_stream_get_node_id(get()); }
  /// Its node was destroyed, or has failed for good. Most errors leave a stream alive.
  bool is_dead() const;

  void update(const spa_pod* parameter) const { pw_stream_update_params(get(), &parameter, 1); }

 private:
  Layout layout_;
  Listener listener_;
  bool closing_ = false;
  Connection core_;
  Handle<pw_stream, pw_stream_destroy> stream_;
  Hook hook_;
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_STREAM_H_
