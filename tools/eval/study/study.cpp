#include "study/study.h"

#include <stdexcept>

#include "echo/room.h"
#include "measures/coherence.h"
#include "study/listening.h"

namespace stereodecorr::eval {
namespace {

class Study {
 public:
  Study(const StudyOptions& options, const Observer& observer)
      : options_(options), observer_(observer), coherence_(options.methods.size()) {
    results_.methods = options.methods;
    results_.seeds = options.seeds;
    results_.keep_stereo = options.load.keep_stereo;
  }

  Results run() && {
    const std::vector<Recording> recordings = find_recordings();
    // The echo's own files come first, so that a mistake in one shows before the long part.
    const bool echo = options_.echo && attempt([&] { load_echo_files(); });
    stages_ = recordings.size() + (echo ? 1 : 0);
    for (const Recording& recording : recordings) {
      attempt([&] { score(recording); });
      ++stages_done_;
    }
    if (!results_.recordings.empty()) {
      for (const CoherenceByFrequency& coherence : coherence_) {
        results_.coherence.push_back(coherence.curve());
      }
      results_.tilts = sweep_tilt();
      if (echo) {
        run_echo();
      }
    }
    return std::move(results_);
  }

 private:
  bool attempt(const std::function<void()>& action) {
    try {
      action();
      return true;
    } catch (const FileError& error) {
      report(results_.errors, error.what());
      return false;
    }
  }

  void report(std::vector<std::string>& list, const std::string& message) {
    list.push_back(message);
    observer_.message(message);
  }

  Notify notify() {
    return [this](const std::string& notice) { report(results_.notices, notice); };
  }

  void show_progress(std::size_t method, const std::string& stage) const {
    const double within =
        static_cast<double>(method) / static_cast<double>(options_.methods.size());
    observer_.progress((static_cast<double>(stages_done_) + within) / static_cast<double>(stages_),
                       stage);
  }

  std::vector<Recording> find_recordings() {
    std::vector<Recording> recordings;
    for (const std::string& input : options_.inputs) {
      attempt([&] {
        const std::vector<Recording> found = recordings_at(input);
        recordings.insert(recordings.end(), found.begin(), found.end());
      });
    }
    return options_.inputs.empty() ? debian_recordings() : recordings;
  }

  void load_echo_files() {
    room_ = options_.room.empty() ? simulated_room(kEchoRateHz)
                                  : load_responses(options_.room, kEchoPathSeconds, notify());
    for (const std::string& path : options_.far_rooms) {
      places_.push_back(load_responses({path}, kFarPathSeconds, notify()));
    }
    if (places_.empty()) {
      places_ = panned_places();
    }
    for (const std::string& path : options_.talkers) {
      add_talker(path, load_recording({path, {path}}, options_.load, notify()));
    }
  }

  void add_talker(const std::string& name, const Audio& audio) {
    if (turns_.size() < kTurns) {
      talkers_.push_back(name);
      turns_.push_back(talker_turn(audio));
    }
  }

  std::vector<Trial> run_trials(const Recording& recording, const Audio& audio) const {
    std::vector<Trial> trials;
    try {
      for (const Method& method : options_.methods) {
        show_progress(trials.size(), recording.name);
        trials.push_back(run_trial(method, audio, options_.seeds));
      }
    } catch (const std::invalid_argument& error) {
      throw FileError(recording.name, error.what());
    }
    return trials;
  }

  void score(const Recording& recording) {
    const Audio audio = load_recording(recording, options_.load, notify());
    const std::vector<Trial> trials = run_trials(recording, audio);
    RecordingResult result{recording.name, audio.rate_hz, audio.seconds(), {}};
    for (std::size_t s = 0; s < trials.size(); ++s) {
      result.scores.push_back(trials[s].scores);
      for (const PairSpectrum& spectrum : trials[s].spectra) {
        coherence_[s].add(spectrum);
      }
    }
    results_.recordings.push_back(std::move(result));

    if (results_.recordings.size() == 1) {
      results_.masking = measure_masking(recording.name, graded_reference(audio), options_.methods);
    }
    if (options_.echo && options_.talkers.empty() && recording.may_talk) {
      add_talker(recording.name, audio);
    }
    if (!options_.audio_folder.empty()) {
      write_for_listening(options_.audio_folder, results_.recordings.size(), recording.name, audio,
                          options_.methods);
    }
  }

  void run_echo() {
    if (turns_.empty()) {
      report(results_.notices, "no speech for the echo experiment: name some with --talker");
      return;
    }
    const EchoScene scene = make_scene(turns_, places_, room_);
    EchoResults echo{talkers_, options_.room, options_.far_rooms, {}, {}};
    for (const Method& method : options_.methods) {
      show_progress(echo.by_method.size(), "echo experiment: " + method.name);
      echo.by_method.push_back(run_echo_experiment(method, scene, options_.seeds));
      echo.comparisons.push_back(compare_cancellers(method, scene, options_.seeds));
    }
    results_.echo = std::move(echo);
  }

  const StudyOptions& options_;
  const Observer& observer_;
  Results results_;
  std::vector<CoherenceByFrequency> coherence_;
  std::size_t stages_ = 0;
  std::size_t stages_done_ = 0;

  Audio room_;
  std::vector<Audio> places_;
  std::vector<std::string> talkers_;
  std::vector<Signal> turns_;
};

}  // namespace

Results run_study(const StudyOptions& options, const Observer& observer) {
  return Study(options, observer).run();
}

}  // namespace stereodecorr::eval
