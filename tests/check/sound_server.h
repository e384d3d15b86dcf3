// A PulseAudio of a test's own, on a socket of its own. Its one device is a null sink, whose
// monitor serves as the microphone.

#ifndef STEREODECORR_TESTS_CHECK_SOUND_SERVER_H_
#define STEREODECORR_TESTS_CHECK_SOUND_SERVER_H_

#include <gst/gst.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <string>

namespace stereodecorr::check {

class SoundServer {
 public:
  static bool is_installed();

  /// Throws std::runtime_error if it does not start.
  explicit SoundServer(int rate_hz);
  ~SoundServer() { stop(); }
  SoundServer(const SoundServer&) = delete;
  SoundServer& operator=(const SoundServer&) = delete;

  /// Elements in gst-launch-1.0's syntax, which reach this server and no other.
  std::string sink() const { return "pulsesink device=room server=unix:" + socket_.string(); }
  std::string source() const {
    return "pulsesrc device=room.monitor server=unix:" + socket_.string();
  }

  /// Calls `window` for each stretch of a call, until eight count, or 24 if those fall short. Three
  /// in four of all must return more than `least_db`. One that does not is left out if the server
  /// reports an underrun in it or just before, as it does on a loaded machine.
  testing::AssertionResult is_mostly_over(double least_db,
                                          const std::function<double()>& window) const;

 private:
  int underruns() const;
  void stop() const;

  std::filesystem::path socket_;
  GPid process_ = 0;
};

}  // namespace stereodecorr::check

#endif  // STEREODECORR_TESTS_CHECK_SOUND_SERVER_H_
