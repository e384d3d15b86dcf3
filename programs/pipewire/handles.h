// Ownership of PipeWire's objects.

#ifndef STEREODECORR_PIPEWIRE_HANDLES_H_
#define STEREODECORR_PIPEWIRE_HANDLES_H_

#include <pipewire/pipewire.h>

#include <cerrno>
#include <memory>
#include <system_error>

namespace stereodecorr::programs::desktop {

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

/// The loop of the one thread on which all of the program's nodes run. For a new_context().
inline pw_loop*& audio_loop(pw_context* context) {
  return *static_cast<pw_loop**>(pw_context_get_user_data(context));
}

/// From PipeWire 1.2 on, client.conf can give a context any number of data loops, which it hands
/// out in turn. So one is chosen here, once. Throws std::system_error.
inline pw_context* new_context(pw_loop* main_loop, pw_properties* properties) {
  constexpr const char* kFault = "cannot start PipeWire";
  Handle<pw_context, pw_context_destroy> context(
      made(pw_context_new(main_loop, properties, sizeof(void*)), kFault));
#if PW_CHECK_VERSION(1, 2, 0)
  pw_loop* const loop = pw_context_acquire_loop(context.get(), nullptr);
#else
  pw_loop* const loop = pw_data_loop_get_loop(pw_context_get_data_loop(context.get()));
#endif
  audio_loop(context.get()) = made(loop, kFault);
  return context.release();
}

/// The property that puts a node on that thread.
inline spa_dict_item on_audio_thread([[maybe_unused]] pw_context* context) {
#if PW_CHECK_VERSION(1, 2, 0)
  return {PW_KEY_NODE_LOOP_NAME, audio_loop(context)->name};
#else
  return {"node.loop.name", nullptr};
#endif
}

/// Returns once that thread has ended what it was doing.
inline void await_audio_thread(pw_context* context) {
  pw_loop_invoke(audio_loop(context), nullptr, 0, nullptr, 0, true, nullptr);
}

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_HANDLES_H_
