// Times speexdsp, the cores and the elements in one run, and prints the ratios of
// docs/performance.md. It takes Google Benchmark's flags, and --target=NAME to hold the kernels to
// one instruction set.

#include <hwy/targets.h>
#include <malloc.h>

#include <cstdio>
#include <exception>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "call_players.h"
#include "canceller/filter/readiness.h"
#include "gststereodecorr.h"
#include "players.h"
#include "timings.h"

namespace stereodecorr::benchmarks {
namespace {

constexpr const char* kDefault = "stereodecorr";
constexpr const char* kEverySwitch =
    "expect-echo=true noise-suppression=true high-pass-filter=true gain-control=true "
    "voice-detection=true";
constexpr const char* kScal = "stereodecorr method=scal";
constexpr const char* kScalFilter = "stereodecorr method=scal noise-gain=0";

std::string describe(const Stream& stream) {
  constexpr std::array kSignals = {"speech",    "silence",        "fading tails",
                                   "denormals", "limited speech", "noise"};
  return std::string(stream.s16 ? "S16 " : "F32 ") + std::to_string(stream.rate_hz) + " Hz " +
         std::to_string(stream.channels) + " ch " + std::to_string(stream.buffer_ms) + " ms " +
         kSignals.at(static_cast<std::size_t>(stream.signal)) +
         (stream.others != 1 ? ", others at " + std::to_string(stream.others) : "") +
         (stream.request ? ", asked for " + std::to_string(stream.request->low_depth) : "");
}

// Every timing is of 10 ms of audio.
class Report {
 public:
  Report() : speex_(timings_.add("speexdsp", [] { return speex_player({}); })) {
    add_element();
    add_requests();
    add_stages();
    add_inputs();
    add_growth();
    add_calls();
    add_call_growth();
  }

  void run() {
    benchmark::RunSpecifiedBenchmarks(&timings_);
    for (const Row& row : rows_) {
      if (row.time) {
        std::printf("%8.2f  %s\n", row.scale * row.time() / row.base(), row.label.c_str());
      } else {
        std::printf("\n%s\n", row.label.c_str());
      }
    }
  }

 private:
  struct Row {
    std::string label;
    Timing time{};  // Empty in a heading.
    Timing base{};
    double scale = 1;
  };

  Timing harness(const std::string& launch_line, const Stream& stream, int instances = 1) {
    return timings_.add(launch_line + ", " + describe(stream) + " x" + std::to_string(instances),
                        [=] { return element_player(stream, launch_line); },
                        {.seconds = instances > 1 ? 1 : 10,
                         .buffers = 10 / stream.buffer_ms,
                         .instances = instances});
  }

  Timing element(const std::string& launch_line, const Stream& stream) {
    return [whole = harness(launch_line, stream), identity = harness("identity", stream)] {
      return whole() - identity();
    };
  }

  void add_element() {
    rows_.push_back({"The element less identity, over speexdsp"});
    for (const std::string line : {kDefault, kScal, kScalFilter}) {
      rows_.push_back({line + ", S16", element(line, {.s16 = true}), speex_});
      rows_.push_back({line + ", F32", element(line, {}), speex_});
    }
    rows_.push_back({"The same on S16 noise, and then with the harness"});
    constexpr Stream kNoise = {.s16 = true, .signal = Signal::kNoise};
    const Timing speex = timings_.add("speexdsp, noise", [=] { return speex_player(kNoise); });
    for (const std::string line : {kDefault, kScal, kScalFilter}) {
      rows_.push_back({line, element(line, kNoise), speex});
      rows_.push_back({line + ", with the harness", harness(line, kNoise), speex});
    }
    rows_.push_back({"1 ms buffers over 10 ms ones, for each frame"});
    for (const std::string line : {kDefault, kScal, kScalFilter}) {
      for (const bool s16 : {true, false}) {
        rows_.push_back({line + (s16 ? ", S16" : ", F32"),
                         element(line, {.buffer_ms = 1, .s16 = s16}), element(line, {.s16 = s16})});
      }
    }
  }

  void add_requests() {
    rows_.push_back(
        {"At rest over bypass, and teaching a canceller over no canceller, less identity"});
    for (const int channels : {2, 8}) {
      const std::string name = std::to_string(channels) + " channels, ";
      const Stream alone{.channels = channels};
      Stream asked = alone;
      asked.request = Request{.reason = Reason::kRoomKnown};
      rows_.push_back(
          {name + "at rest", element(kDefault, asked), element("stereodecorr bypass=true", alone)});
      for (const auto& [place, others] :
           {std::pair{"centred", 1.0F}, {"panned", 0.2F}, {"hard left", 0.0F}}) {
        const Stream stream{.channels = channels, .others = others};
        asked = stream;
        asked.request = echo::first_request(channels);
        rows_.push_back({name + place, element(kDefault, asked), element(kDefault, stream)});
      }
    }
  }

  void add_stages() {
    rows_.push_back({"The core over speexdsp"});
    const auto add = [&](const std::string& name, const Settings& settings) {
      rows_.push_back(
          {name, timings_.add("core, " + name, [=] { return core_player({}, settings); }), speex_});
    };
    add("mirrored filter and analysis", {.noise_gain = 0});
    add("mirrored with noise", {});
    add("scal filter", {.method = Method::kScal, .noise_gain = 0});
    add("scal with noise", {.method = Method::kScal});
    add("bypass", {.bypass = true});
    rows_.push_back(
        {"its two transforms", timings_.add("transforms", own_transform_player), speex_});
    rows_.push_back({"the same by KISS FFT", timings_.add("KISS", kiss_transform_player), speex_});
  }

  void add_inputs() {
    rows_.push_back({"Other input over speech"});
    for (const std::string line : {kDefault, kScal}) {
      for (const Signal signal :
           {Signal::kSilence, Signal::kFadingTails, Signal::kDenormals, Signal::kLimitedSpeech}) {
        const Stream stream{.signal = signal};
        rows_.push_back({line + ", " + describe(stream), element(line, stream), element(line, {})});
      }
    }
  }

  void add_growth() {
    rows_.push_back({"Time for each sample, over that of 48 kHz stereo"});
    for (const Stream& stream :
         {Stream{.rate_hz = 16000}, Stream{.rate_hz = 44100}, Stream{.rate_hz = 96000},
          Stream{.rate_hz = 384000}, Stream{.channels = 6}, Stream{.channels = 64}}) {
      rows_.push_back({describe(stream), element(kDefault, stream), element(kDefault, {}),
                       48000.0 * 2 / stream.rate_hz / stream.channels});
    }
    rows_.push_back({"Streams that one core carries, with 1,000 elements and harnesses live"});
    rows_.push_back({"S16", [] { return 10000.0; }, harness(kDefault, {.s16 = true}, 1000)});
  }

  Timing call(const Call& call, const std::string& properties = "") {
    return timings_.add("call " + properties + ", " + call.describe(),
                        [=] { return element_call_player(call, properties); }, {.seconds = 2});
  }

  void add_calls() {
    rows_.push_back({"Both echo elements with their harnesses, over speexdsp's canceller"});
    const Timing speex =
        timings_.add("call by speexdsp", [] { return speex_call_player({}); }, {.seconds = 2});
    rows_.push_back({"the far end talks", call({}), speex});
    rows_.push_back({"both talk", call({.scene = Scene::kBothTalk}), speex});
    rows_.push_back({"wideband, with turns", call({.scene = Scene::kWidebandTurns}), speex});
    rows_.push_back({"every switch on", call({}, kEverySwitch), speex});
    rows_.push_back({"suppression=0", call({}, "suppression=0"), speex});
  }

  void add_call_growth() {
    rows_.push_back({"Other calls over 48 kHz, 2 loudspeakers to 1 microphone, 250 ms"});
    using Shape = Canceller::Format;
    for (const Shape& format :
         {Shape{.tail_ms = 125}, Shape{.tail_ms = 500}, Shape{.rate_hz = 16000},
          Shape{.rate_hz = 96000}, Shape{.microphones = 2}, Shape{.microphones = 4},
          Shape{.loudspeakers = 1}, Shape{.loudspeakers = 4}, Shape{.loudspeakers = 8}}) {
      rows_.push_back({Call{format}.describe(), call({format}), call({})});
    }
  }

  Timings timings_;
  Timing speex_;
  std::vector<Row> rows_;
};

void print_buffer_times() {
  std::printf("\nThe median and the worst buffer in microseconds, harness included\n");
  for (const int buffer_ms : {10, 1}) {
    const Stream stream{.buffer_ms = buffer_ms, .s16 = true};
    for (const char* line : {kDefault, kScal, "identity"}) {
      const BufferTimes times =
          time_each_buffer([&] { return element_player(stream, line); }, stream.buffer_count(), 50);
      std::printf("%8.2f%8.2f  %s, %d ms\n", times.median_us, times.worst_us, line, buffer_ms);
    }
  }
  for (const Scene scene : {Scene::kFarEndTalks, Scene::kDelayJumps, Scene::kTimestampsStep}) {
    const Call call{.scene = scene};
    const BufferTimes times =
        time_each_buffer([&] { return element_call_player(call); }, Call::kBuffers, 9);
    std::printf("%8.2f%8.2f  call, %s\n", times.median_us, times.worst_us, call.describe().c_str());
  }
}

double heap_kib() {
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd) / 1024;
}

double kib_each(const char* launch_line, const Stream& stream, int buffers) {
  element_player(stream, launch_line)->play();  // Leaves out what is allocated only once.
  std::vector<std::unique_ptr<Player>> players(20);
  const double before = heap_kib();
  for (auto& player : players) {
    player = element_player(stream, launch_line);
    for (int i = 0; i < buffers; ++i) {
      player->play();
    }
  }
  return (heap_kib() - before) / static_cast<double>(players.size());
}

void print_memory() {
  std::printf("\nKiB of heap for each element, less identity's\n");
  for (const auto& [stream, buffers] : {std::pair{Stream{}, 1},
                                        {Stream{}, 6000},
                                        {Stream{.buffer_ms = 1000}, 1},
                                        {Stream{.rate_hz = 384000}, 1},
                                        {Stream{.channels = 6}, 1}}) {
    std::printf("%8.0f  %s, after %d buffers\n",
                kib_each(kDefault, stream, buffers) - kib_each("identity", stream, buffers),
                describe(stream).c_str(), buffers);
  }
  element_call_player({})->play();
  const double before = heap_kib();
  const std::unique_ptr<Player> call = element_call_player({});
  for (int i = 0; i < Call::kBuffers; ++i) {
    call->play();
  }
  std::printf("%8.0f  both echo elements, with their harnesses\n", heap_kib() - before);
}

void hold_to_target(std::string_view name) {
  std::string known;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    if (name == hwy::TargetName(target)) {
      hwy::SetSupportedTargetsForTest(target);
      return;
    }
    known += std::string(" ") + hwy::TargetName(target);
  }
  throw std::runtime_error("--target must be one of" + known);
}

int run(int argc, char** argv) {
  // Repetitions in random order, so that all cases meet the same machine.
  std::vector<std::string> words = {argv[0], "--benchmark_repetitions=21",
                                    "--benchmark_enable_random_interleaving=true"};
  constexpr std::string_view kTargetFlag = "--target=";
  for (const std::string_view word : std::span(argv + 1, argc - 1)) {
    word.starts_with(kTargetFlag) ? hold_to_target(word.substr(kTargetFlag.size()))
                                  : void(words.emplace_back(word));
  }
  std::vector<char*> arguments(words.size());
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  int count = static_cast<int>(arguments.size());
  benchmark::Initialize(&count, arguments.data());
  if (benchmark::ReportUnrecognizedArguments(count, arguments.data())) {
    return 2;
  }
  benchmark::AddCustomContext("kernels", hwy::TargetName(hwy::SupportedAndGeneratedTargets()[0]));

  gst_init(nullptr, nullptr);
  GST_PLUGIN_STATIC_REGISTER(stereodecorr);
  Report().run();
  benchmark::ClearRegisteredBenchmarks();
  print_buffer_times();
  print_memory();
  return 0;
}

}  // namespace
}  // namespace stereodecorr::benchmarks

int main(int argc, char** argv) {
  try {
    return stereodecorr::benchmarks::run(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "stereodecorr-benchmark: %s\n", error.what());
    return 1;
  }
}
