// stereodecorr-cancel: takes the echo out of a recorded microphone track. docs/recordings.md is the
// manual.

#include <fmt/core.h>
#include <sys/stat.h>

#include <cmath>
#include <csignal>
#include <optional>
#include <stdexcept>

#include "audio/files.h"
#include "cleaner.h"
#include "leftovers.h"
#include "mistakes.h"
#include "output_file.h"

namespace stereodecorr::programs::cancel {
namespace {

constexpr const char* kUsage = R"(usage: stereodecorr-cancel [OPTION...] FAR MICROPHONE OUTPUT

Writes MICROPHONE to OUTPUT (.wav, .flac, or - for WAV on standard output) without the echo of FAR,
which is what the loudspeakers played. The two may start up to ten minutes apart, drift, and have
dropouts. If one file holds both, give it twice and choose its tracks or channels.

  --far-track NUMBER          which audio track of FAR, counting from 1
  --microphone-track NUMBER   likewise of MICROPHONE
  --far-channels LIST         which channels of FAR's track, such as 1 or 3,4 (all)
  --microphone-channels LIST  likewise of MICROPHONE's
  --offset SECONDS            how much later a sound comes in MICROPHONE; nothing is searched
  --suppression NUMBER        how hard the last of the echo is suppressed, 0 to 1 (0.5)
  --tail MS                   how much reverberation is modelled, 20 to 500 (250)
  --expect-echo               suppress whatever could be echo until it is known whether there is one
  --noise-suppression         turn all but voices down
  --high-pass-filter          take out rumble and a DC offset
  --gain-control              bring speech to the target level
  --target-level DBFS         that level, -40 to -10 (-23)
  --voice-detection           print when the near end speaks
  --help, --version
)";

constexpr double kLargestOffsetSeconds = 1e6;
constexpr int kMostTracksOrChannels = 1024;

struct Job {
  Source far;
  Source microphone;
  std::string output;
  std::optional<double> offset_seconds;
  cli::Switches switches;
};

// None if no echo shows.
std::vector<Stretch> align(const Job& job, const Fingerprint& played, const Fingerprint& heard,
                           int rate_hz) {
  if (job.offset_seconds) {
    const std::int64_t offset = std::llround(*job.offset_seconds * rate_hz);
    return {{.first_echo = std::max<std::int64_t>(0, offset), .offset = offset}};
  }
  return find_offsets(played, heard, Progress("Finding the offset"));
}

std::string why_no_echo(const Job& job, const Track& far, const Track& microphone) {
  if (far.is_silent() || microphone.is_silent()) {
    return fmt::format("{} is silent.", far.is_silent() ? job.far.path : job.microphone.path);
  }
  return fmt::format(
      "The talker may have worn a headset, the recorder may have removed the echo already, the "
      "files "
      "may be of different calls or too short, or {}.",
      job.offset_seconds ? "--offset may be wrong by more than 0.4 s, or have the wrong sign"
                         : "they may start more than ten minutes apart: then give --offset");
}

void refuse_same_pipe(const Job& job) {
  struct stat far {};
  struct stat microphone {};
  if (stat(job.far.path.c_str(), &far) == 0 &&
      stat(job.microphone.path.c_str(), &microphone) == 0 && S_ISFIFO(far.st_mode) &&
      far.st_dev == microphone.st_dev && far.st_ino == microphone.st_ino) {
    throw FileError(job.far.path,
                    "is a pipe, which can be read only once; save it and give the file twice");
  }
}

void refuse_same_sound(const Job& job, const Track& far, const Track& microphone) {
  if (const std::optional<SharedSound> shared = find_shared_sound(far, microphone)) {
    const auto number = [](const Source& source, int channel) {
      return source.channels.empty() ? channel + 1 : source.channels[channel];
    };
    std::string contents = fmt::format("{} has {}.", job.far.path, far.contents());
    if (job.microphone.path != job.far.path) {
      contents += fmt::format("\n{} has {}.", job.microphone.path, microphone.contents());
    }
    throw std::runtime_error(fmt::format(
        "channel {} of FAR and channel {} of MICROPHONE are the same sound, so only silence would "
        "be left of it.\n{}\nChoose each end with --far-track and --microphone-track, or with "
        "--far-channels and --microphone-channels.",
        number(job.far, shared->far_channel), number(job.microphone, shared->microphone_channel),
        contents));
  }
}

void clean(const Job& job) {
  OutputFile::check(job.output, {job.far.path, job.microphone.path});
  refuse_same_pipe(job);
  std::FILE* const text = job.output == kStandardOutput ? stderr : stdout;
  const Track microphone(job.microphone, {}, job.output, Progress("Reading MICROPHONE"));
  const int rate_hz = microphone.shape().rate_hz;
  const Track far(job.far, rate_hz, job.output, Progress("Reading FAR"));
  refuse_same_sound(job, far, microphone);
  OutputFile output(job.output, microphone);

  const Fingerprint played(far, job.output, Progress("Analysing FAR"));
  const Fingerprint heard(microphone, job.output, Progress("Analysing MICROPHONE"));
  std::vector<Stretch> stretches = align(job, played, heard, rate_hz);
  const bool swapped = seem_swapped(far, microphone, played, heard, stretches);
  // Without a sign of echo the recordings may still be in step, and the canceller has other tests.
  stretches.resize(std::max<std::size_t>(stretches.size(), 1));

  Leftovers leftovers(far, microphone, played, heard, job.output);
  const auto take = [&](const Audio& cleaned, const Levels& levels) {
    output.write(cleaned);
    leftovers.add(cleaned, levels);
  };
  const Report report =
      Cleaner(far, microphone, job.switches).run(stretches, take, text, Progress("Cancelling"));
  const std::string left = leftovers.text(stretches, report.echo_found(), Progress("Checking"));
  output.finish();
  if (report.echo_found()) {
    fmt::print(text, "{}{}", report.text(), left);
  } else {
    fmt::print(text, "No echo of {} was found in {}, so none was removed.\n{}\n{}", job.far.path,
               job.microphone.path, why_no_echo(job, far, microphone), left);
  }
  // A copy that is shifted or coarsely coded cannot be told from an echo with no near end.
  if (report.echo_found() && !report.voice_found() && leftovers.is_nearly_silent()) {
    fmt::print(text,
               "Near end: none was found, so the output is nearly silent. If it did speak, the two "
               "files may be copies of one recording, or FAR a mix of both ends.\n");
  }
  std::fflush(text);
  if (swapped) {
    warn(
        "FAR and MICROPHONE seem swapped: the echo is in FAR, and the output is then the far "
        "talker, damaged. What the loudspeakers played comes first.");
  }
}

cli::Option track_option(const char* name, Source& source) {
  return {name, cli::Option::kValue, [name, &source](std::string_view text) {
            source.track = cli::number(name, text, 1, kMostTracksOrChannels);
          }};
}

cli::Option channels_option(const char* name, Source& source) {
  return {name, cli::Option::kValue, [name, &source](std::string_view text) {
            source.channels.clear();
            for (std::size_t first = 0, end = 0; end < text.size() || first == 0; first = end + 1) {
              end = std::min(text.find(',', first), text.size());
              const int channel =
                  cli::number(name, text.substr(first, end - first), 1, kMostTracksOrChannels);
              if (std::ranges::count(source.channels, channel) > 0) {
                cli::refuse(name, "a list of different channels", text);
              }
              source.channels.push_back(channel);
            }
          }};
}

void act(std::span<char*> words) {
  using cli::Option;
  Job job;
  const char* answer = nullptr;
  std::vector<Option> known = job.switches.options();
  known.insert(known.end(), {track_option("far-track", job.far),
                             track_option("microphone-track", job.microphone),
                             channels_option("far-channels", job.far),
                             channels_option("microphone-channels", job.microphone),
                             {"offset", Option::kValue,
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
  job.far.path = files[0];
  job.microphone.path = files[1];
  job.output = files[2];
  clean(job);
}

}  // namespace
}  // namespace stereodecorr::programs::cancel

int main(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on a file's size is then an error like a full disk.
  std::signal(SIGPIPE, SIG_IGN);  // And so is an encoder that ends early.
  return stereodecorr::programs::cli::run("stereodecorr-cancel", [&] {
    stereodecorr::programs::cancel::act({argv, argv + argc});
  });
}
