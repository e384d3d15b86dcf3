#include "sound_server.h"

#include <sys/prctl.h>
#include <sys/wait.h>

#include <cmath>
#include <csignal>
#include <cstdio>
#include <fstream>
#include <stdexcept>
#include <utility>
#include <vector>

namespace stereodecorr::check {
namespace {

constexpr int kStartSeconds = 60;

std::vector<gchar*> to_strv(std::vector<std::string>& strings) {
  std::vector<gchar*> pointers;
  pointers.reserve(strings.size() + 1);
  for (std::string& text : strings) {
    pointers.push_back(text.data());
  }
  pointers.push_back(nullptr);
  return pointers;
}

void end_with_parent(gpointer /*data*/) { prctl(PR_SET_PDEATHSIG, SIGKILL); }

}  // namespace

bool SoundServer::is_installed() {
  g_autofree gchar* program = g_find_program_in_path("pulseaudio");
  g_autoptr(GstElementFactory) factory = gst_element_factory_find("pulsesink");
  return program != nullptr && factory != nullptr;
}

SoundServer::SoundServer(int rate_hz) {
  g_autofree gchar* folder = g_dir_make_tmp("stereodecorr-pulse-XXXXXX", nullptr);
  g_assert_nonnull(folder);
  const std::string home = folder;
  socket_ = home + "/socket";
  // Neither the server nor its clients see the user's settings, cookie or message bus.
  g_setenv("PULSE_CLIENTCONFIG", "/dev/null", TRUE);
  g_setenv("PULSE_COOKIE", (home + "/cookie").c_str(), TRUE);
  std::vector<std::string> environment = {
      "HOME=" + home, "XDG_RUNTIME_DIR=" + home, "PULSE_CONFIG=/dev/null",
      "DBUS_SESSION_BUS_ADDRESS=disabled:", "DBUS_SYSTEM_BUS_ADDRESS=disabled:"};
  std::vector<std::string> command = {
      "pulseaudio",
      "-n",
      "--daemonize=no",
      "--use-pid-file=no",
      "--exit-idle-time=-1",
      "--realtime=no",
      "--high-priority=no",
      "--disable-shm=yes",
      "--log-level=debug",
      "--log-target=file:" + home + "/log",
      "--load=module-null-sink sink_name=room norewinds=1 channels=2 rate=" +
          std::to_string(rate_hz),
      "--load=module-native-protocol-unix auth-anonymous=1 socket=" + socket_.string()};
  g_autoptr(GError) error = nullptr;
  if (g_spawn_async(nullptr, to_strv(command).data(), to_strv(environment).data(),
                    static_cast<GSpawnFlags>(G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD),
                    end_with_parent, nullptr, &process_, &error) == FALSE) {
    std::filesystem::remove_all(home);
    throw std::runtime_error(error->message);
  }
  for (int tenth = 0; !std::filesystem::exists(socket_); ++tenth) {
    if (tenth == 10 * kStartSeconds) {
      stop();
      throw std::runtime_error("pulseaudio did not open its socket");
    }
    g_usleep(G_USEC_PER_SEC / 10);
  }
}

int SoundServer::underruns() const {
  std::ifstream log(socket_.parent_path() / "log");
  int count = 0;
  for (std::string line; std::getline(log, line);) {
    count += line.find("nderrun") != std::string::npos ? 1 : 0;
  }
  return count;
}

testing::AssertionResult SoundServer::is_mostly_over(double least_db,
                                                     const std::function<double()>& window) const {
  constexpr int kFirstWindows = 8;
  constexpr int kMostWindows = 24;
  constexpr int kMostTries = 60;
  std::string figures;
  int counted = 0;
  int good = 0;
  int before_last = underruns();
  int before = before_last;
  const auto wanted = [&] { return counted <= kFirstWindows ? kFirstWindows : kMostWindows; };
  const auto enough = [&] { return 4 * good >= 3 * wanted(); };
  const auto done = [&] {
    return counted == kMostWindows || (counted == kFirstWindows && enough());
  };
  for (int tries = 0; tries < kMostTries && !done(); ++tries) {
    const double db = window();
    const int now = underruns();
    const bool counts = db > least_db || now == before_last;
    before_last = std::exchange(before, now);
    counted += counts ? 1 : 0;
    good += db > least_db ? 1 : 0;
    figures.append(" ").append(std::to_string(std::lround(db))).append(counts ? "" : "?");
  }
  std::printf("In dB, with ? after an underrun:%s\n", figures.c_str());
  return testing::AssertionResult(enough()) << good << " of " << counted << " are good";
}

void SoundServer::stop() const {
  kill(process_, SIGKILL);
  waitpid(process_, nullptr, 0);
  std::filesystem::remove_all(socket_.parent_path());
}

}  // namespace stereodecorr::check
