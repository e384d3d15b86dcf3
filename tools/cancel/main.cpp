// stereodecorr-cancel: takes the echo out of a recorded microphone track. docs/recordings.md is the
// manual.

#include <fmt/core.h>

#include <cmath>
#include <csignal>
#include <optional>
#include <stdexcept>

#include "cleaner.h"

namespace stereodecorr::cancel {
namespace {

constexpr const char* kUsage = R"(usage: stereodecorr-cancel [OPTION...] FAR MICROPHONE OUTPUT

Writes MICROPHONE to OUTPUT (.wav or .flac) without the echo of FAR, which is what the loudspeakers
played. The two may start up to ten minutes apart, drift, and have dropouts.

  --offset SECONDS      how much later a sound comes in MICROPHONE than in FAR; nothing is searched
  --suppression NUMBER  how hard the last of the echo is suppressed, 0 to 1 (0.5)
  --tail MS             how much reverberation is modelled, 20 to 500 (250)
  --expect-echo         suppress whatever could be echo until it is known whether there is one
  --noise-suppression   turn all but voices down
  --high-pass-filter    take out rumble and a DC offset
  --gain-control        bring speech to the target level
  --target-level DBFS   that level, -40 to -10 (-23)
  --voice-detection     print when the near end speaks
  --help, --version
)";

constexpr double kLargestOffsetSeconds = 1e6;

struct Job {
  std::string far;
  std::string microphone;
  std::string output;
  std::optional<double> offset_seconds;
  cli::Switches switches;
};

// Without a sign of echo the recordings may still be in step, and the canceller has other tests.
std::vector<Stretch> align(const Job& job, const Track& far, const Track& microphone) {
  const int rate_hz = microphone.shape().rate_hz;
  if (job.offset_seconds) {
    const std::int64_t offset = std::llround(*job.offset_seconds * rate_hz);
    return {{.first_echo = std::max<std::int64_t>(0, offset), .offset = offset}};
  }
  const Fingerprint played(far, job.output, Progress("Analysing FAR"));
  const Fingerprint heard(microphone, job.output, Progress("Analysing MICROPHONE"));
  std::vector<Stretch> stretches =
      find_offsets(played, heard, rate_hz, Progress("Finding the offset"));
  stretches.resize(std::max<std::size_t>(stretches.size(), 1));
  return stretches;
}

std::string why_no_echo(const Job& job, const Track& far, const Track& microphone) {
  if (far.is_silent() || microphone.is_silent()) {
    return fmt::format("{} is silent.", far.is_silent() ? job.far : job.microphone);
  }
  return fmt::format(
      "The talker may have worn a headset, the recorder may have removed the echo already, the "
      "files "
      "may be of different calls or too short, or {}.",
      job.offset_seconds ? "--offset may be wrong by more than 0.4 s, or have the wrong sign"
                         : "they may start more than ten minutes apart: then give --offset");
}

void clean(const Job& job) {
  OutputFile::check(job.output, {job.far, job.microphone});
  const Track microphone(job.microphone, {}, job.output, Progress("Reading MICROPHONE"));
  const Track far(job.far, microphone.shape().rate_hz, job.output, Progress("Reading FAR"));
  OutputFile output(job.output, microphone);
  const std::vector<Stretch> stretches = align(job, far, microphone);
  const Report report =
      Cleaner(far, microphone, job.switches).run(stretches, output, Progress("Cancelling"));
  output.finish();
  if (report.echo_found()) {
    fmt::print("{}", report.text());
  } else {
    fmt::print("No echo of {} was found in {}, so none was removed.\n{}\n", job.far, job.microphone,
               why_no_echo(job, far, microphone));
  }
}

void act(std::span<char*> words) {
  using cli::Option;
  Job job;
  const char* answer = nullptr;
  std::vector<Option> known = job.switches.options();
  known.insert(known.end(), {{"offset", Option::kValue,
                              [&](auto text) {
                                job.offset_seconds = cli::number(
                                    "offset", text, -kLargestOffsetSeconds, kLargestOffsetSeconds);
                              }},
                             {"help", Option::kAlone, [&](auto) { answer = kUsage; }},
                             {"version", Option::kAlone, [&](auto) {
                                answer = "stereodecorr-cancel " STEREODECORR_VERSION "\n";
                              }}});
  const std::vector<std::string> files = cli::parse(words, known);
  if (answer != nullptr) {
    fmt::print("{}", answer);
    return;
  }
  if (files.size() != 3) {
    throw std::invalid_argument(
        fmt::format("it takes three files, FAR MICROPHONE OUTPUT, and not {}", files.size()));
  }
  job.far = files[0];
  job.microphone = files[1];
  job.output = files[2];
  clean(job);
}

}  // namespace
}  // namespace stereodecorr::cancel

int main(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on a file's size is then an error like a full disk.
  return stereodecorr::cli::run("stereodecorr-cancel", [&] {
    stereodecorr::cancel::act({argv, argv + argc});
  });
}
