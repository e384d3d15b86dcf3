#include "study/study.h"

#include "study/listening.h"

namespace stereodecorr::programs::eval {
namespace {

class Study {
 public:
  Study(const StudyOptions& options, const Progress& progress, const Notify& message)
      : options_(options), progress_(progress), message_(message) {
    results_.methods = options.methods;
    results_.seeds = options.seeds;
    results_.keep_stereo = options.load.keep_stereo;
    results_.coherence.resize(options.methods.size());
  }

  Results run() && {
    const std::vector<Recording> recordings = recordings_in(options_.inputs, complain_);
    std::ranges::transform(recordings, back_inserter(inputs_), &Recording::name);
    // The echo's own files come first, so that a mistake in one shows before the long part.
    const bool echo = options_.echo && attempt([&] { load_echo_files(); }, complain_);
    stages_ = static_cast<double>(recordings.size() + (echo ? 1 : 0));
    for (const Recording& recording : recordings) {
      attempt([&] { score(recording); }, complain_);
      ++stages_done_;
    }
    if (echo && !results_.recordings.empty()) {
      run_echo();
    }
    return std::move(results_);
  }

 private:
  Notify adding_to(std::vector<std::string>& list) {
    return [&](const std::string& message) { message_(list.emplace_back(message)); };
  }

  void show_progress(std::size_t method, const std::string& stage) const {
    const double within =
        static_cast<double>(method) / static_cast<double>(options_.methods.size());
    progress_((stages_done_ + within) / stages_, stage);
  }

  void load_echo_files() {
    room_ = echo_room(options_.room, notify_);
    for (const std::string& path : options_.far_rooms) {
      places_.push_back(load_responses({path}, kFarPathSeconds, notify_));
    }
    for (const std::string& path : options_.talkers) {
      add_talker(path, load_recording({path, {path}}, options_.load, notify_));
    }
  }

  void add_talker(const std::string& name, const Audio& audio) {
    if (turns_.size() < kTurns) {
      talkers_.push_back(name);
      turns_.push_back(talker_turn(audio));
    }
  }

  void score(const Recording& recording) {
    const std::optional<Audio> loaded = load_if_audio(recording, options_.load, notify_);
    if (!loaded) {
      return;
    }
    const Audio& audio = *loaded;
    std::vector<Trial> trials;
    try {
      for (const Method& method : options_.methods) {
        show_progress(trials.size(), recording.name);
        trials.push_back(run_trial(method, audio, options_.seeds));
      }
    } catch (const std::invalid_argument& error) {
      throw FileError(recording.name, error.what());
    }
    results_.recordings.push_back({recording.name, audio.rate_hz, audio.seconds(), {}});
    for (std::size_t m = 0; m < trials.size(); ++m) {
      results_.recordings.back().scores.push_back(trials[m].scores);
      for (const PairSpectrum& spectrum : trials[m].spectra) {
        results_.coherence[m].add(spectrum);
      }
    }

    if (results_.recordings.size() == 1) {
      results_.masking = measure_masking(recording.name, graded_reference(audio), options_.methods);
    }
    if (options_.echo && options_.talkers.empty() && recording.may_talk) {
      add_talker(recording.name, audio);
    }
    if (!options_.audio_folder.empty()) {
      write_for_listening(options_.audio_folder, results_.recordings.size(), recording.name, audio,
                          options_.methods, inputs_);
    }
  }

  void run_echo() {
    if (turns_.empty()) {
      return notify_("no speech for the echo experiment: name some with --talker");
    }
    const EchoScene scene = make_scene(turns_, places_.empty() ? panned_places() : places_, room_);
    EchoResults echo{talkers_, options_.room, options_.far_rooms, {}};
    for (const Method& method : options_.methods) {
      show_progress(echo.by_method.size(), "echo experiment: " + method.name);
      echo.by_method.push_back(run_echo_experiment(method, scene, options_.seeds));
    }
    if (options_.closed_loop) {
      results_.closed_loops = run_closed_loops(scene);
    }
    results_.echo = std::move(echo);
  }

  const StudyOptions& options_;
  const Progress& progress_;
  const Notify& message_;
  Results results_;
  const Notify notify_ = adding_to(results_.notices);
  const Notify complain_ = adding_to(results_.errors);
  std::vector<std::string> inputs_ = named_files(options_);
  double stages_ = 0;
  double stages_done_ = 0;

  Audio room_;
  std::vector<Audio> places_;
  std::vector<std::string> talkers_;
  std::vector<Signal> turns_;
};

}  // namespace

std::vector<std::string> named_files(const StudyOptions& options) {
  std::vector<std::string> files;
  for (const auto& list : {options.inputs, options.talkers, options.room, options.far_rooms}) {
    files.insert(files.end(), list.begin(), list.end());
  }
  return files;
}

Results run_study(const StudyOptions& options, const Progress& progress, const Notify& message) {
  return Study(options, progress, message).run();
}

}  // namespace stereodecorr::programs::eval
