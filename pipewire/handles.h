// Ownership of PipeWire's objects.

#ifndef STEREODECORR_PIPEWIRE_HANDLES_H_
#define STEREODECORR_PIPEWIRE_HANDLES_H_

#include <pipewire/pipewire.h>

#include <cerrno>
#include <memory>
#include <system_error>

namespace stereodecorr::desktop {

template <auto kDestroy>
struct Destroyer {
  template <class Object>
  void operator()(Object* object) const {
    kDestroy(object);
  }
};

template <class Object, auto kDestroy>
using Handle = std::unique_ptr<Object, Destroyer<kDestroy>>;

inline void destroy_proxy(void* proxy) { pw_proxy_destroy(static_cast<pw_proxy*>(proxy)); }

/// A listener. It stands after the object that it listens to, so that it goes first.
struct Hook : spa_hook {
  Hook() : spa_hook{} {}
  ~Hook() { remove(); }
  Hook(const Hook&) = delete;
  Hook& operator=(const Hook&) = delete;

  void remove() {
    if (link.next != nullptr) {
      spa_hook_remove(this);
      static_cast<spa_hook&>(*this) = {};
    }
  }
};

/// Throws std::system_error, which begins with `what`, for a null object.
template <class Object>
Object* made(Object* object, const char* what) {
  if (object == nullptr) {
    throw std::system_error(errno, std::generic_category(), what);
  }
  return object;
}

/// The same for a negative result.
inline void require(int result, const char* what) {
  if (result < 0) {
    throw std::system_error(-result, std::generic_category(), what);
  }
}

using Connection = Handle<pw_core, pw_core_disconnect>;

/// Throws std::system_error if there is no server.
///
/// Each of the program's nodes has a connection of its own, for two reasons:
/// - The server halts a connection that binds the metadata until the session manager answers, and
///   halts the session manager until a node that it sets up answers.
/// - When a node goes and its connection stays, the server of PipeWire 0.3.65 goes on counting the
///   driver's memory as shared with that connection, by the number of its descriptor. Once the
///   device is unplugged and the number is used again, it offers that small block in place of a
///   stream's buffers, and the audio thread dies of SIGBUS.
inline Connection new_connection(pw_context* context) {
  return Connection(
      made(pw_context_connect(context, nullptr, 0), "cannot connect to a PipeWire server"));
}

/// Returns once the context's one audio thread has ended what it was doing.
inline void await_audio_thread(pw_context* context) {
  pw_data_loop_invoke(pw_context_get_data_loop(context), nullptr, 0, nullptr, 0, true, nullptr);
}

}  // namespace stereodecorr::desktop

#endif  // STEREODECORR_PIPEWIRE_HANDLES_H_
