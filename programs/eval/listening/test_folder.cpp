#include "listening/test_folder.h"

#include <fmt/core.h>
#include <glib.h>

#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "echo/room.h"
#include "listening/conditions.h"
#include "output/text.h"
#include "page_source.h"
#include "ratings/sheet.h"

namespace stereodecorr::programs::eval {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

constexpr std::string_view kPageMark = R"(<meta name="generator" content="stereodecorr-eval">)";
constexpr std::string_view kSoundMark = "// A sound of a listening test, by stereodecorr-eval.";
constexpr std::string_view kTestPlace = "{{TEST}}";

// The limits that BS.1534 advises.
constexpr std::size_t kMaxConditions = 12;
constexpr int kMaxSeconds = 12;
// For each method and listener. With seven right, one listener alone reaches p < 0.05.
constexpr std::size_t kForcedChoices = 8;

std::string base64(std::string_view bytes) {
  const g_autofree char* text =
      g_base64_encode(reinterpret_cast<const guchar*>(bytes.data()), bytes.size());
  return text;
}

// A name that tells nothing of `content`, and changes with it, so that no browser keeps an old one.
std::string blind_name(const std::string& content) {
  constexpr std::size_t kDigits = 16;
  const g_autofree char* digits =
      g_compute_checksum_for_string(G_CHECKSUM_SHA256, content.data(), std::ssize(content));
  return {digits, kDigits};
}

// Not compressed, since a file's size would tell an anchor.
std::string little_endian_base64(const Audio& audio) {
  std::vector<std::int16_t> samples = to_s16(audio);
  for (std::int16_t& sample : samples) {
    sample = GINT16_TO_LE(sample);
  }
  return base64({reinterpret_cast<const char*>(samples.data()), 2 * samples.size()});
}

class TestFolder {
 public:
  TestFolder(const fs::path& folder, std::vector<std::string> inputs)
      : page_(folder / "index.html"), sounds_(folder / "sounds"), inputs_(std::move(inputs)) {
    make_folder(folder);
    check_output(page_, kPageMark, inputs_);
  }

  const fs::path& page() const { return page_; }
  std::size_t recordings() const { return recordings_.size(); }

  void add(const std::string& path, const std::vector<Condition>& conditions,
           const Notify& notify) {
    // A page that is opened from disk may load scripts, and no other data. They are written in the
    // order of their names, so that their dates tell nothing.
    std::map<std::string, std::string> scripts;
    const std::string name = unique_name(path, notify);
    const auto add_sound = [&](const std::string& role, const Audio& audio) {
      const std::string samples = little_endian_base64(audio);
      std::string id = blind_name(fmt::format("{}/{}/{}", name, role, samples));
      scripts[id] =
          fmt::format("{}\ndocument.currentScript.samples = \"{}\";\n", kSoundMark, samples);
      return id;
    };
    json recording = {{"name", name},
                      {"frames", conditions.front().audio.frames()},
                      {"reference", add_sound("", conditions.front().audio)}};
    for (const Condition& condition : conditions) {
      recording["sounds"][condition.name] = add_sound(condition.name, condition.audio);
    }
    make_folder(sounds_);
    for (const auto& [id, script] : scripts) {
      write_file(*written_.insert(sounds_ / (id + ".js")).first, script);
    }
    recordings_.push_back(std::move(recording));
  }

  // The page needs the conditions' names for its results. They are encoded, so that a look at its
  // source does not show them.
  void finish(const std::vector<std::string>& compared) {
    json test = {{"rateHz", kListeningRateHz},
                 {"recordings", recordings_},
                 {"compared", compared},
                 {"forcedChoices", kForcedChoices}};
    test["id"] = blind_name(test.dump());
    std::string page(kPageSource);
    write_file(page_, page.replace(page.find(kTestPlace), kTestPlace.size(),
                                   base64(test.dump(-1, ' ', true))));
    remove_earlier_sounds();
  }

 private:
  // The results carry no folder's name, and are read without regard to case.
  std::string unique_name(const std::string& path, const Notify& notify) {
    const std::string file = printable(fs::path(path).filename().string());
    std::string name = file;
    for (int number = 2; !names_.insert(folded(name)).second; ++number) {
      name = fmt::format("{} ({})", file, number);
    }
    if (name != file) {
      notify(fmt::format("its name is taken, so the results call it '{}'", name));
    }
    return name;
  }

  void remove_earlier_sounds() const {
    for (const fs::path& path : std::vector<fs::path>(fs::directory_iterator(sounds_), {})) {
      if (!written_.contains(path) && fs::is_regular_file(path) && !fs::is_empty(path) &&
          attempt([&] { check_output(path, kSoundMark, inputs_); }, [](auto&) {})) {
        fs::remove(path);
      }
    }
  }

  fs::path page_;
  fs::path sounds_;
  std::vector<std::string> inputs_;
  json recordings_ = json::array();
  std::set<std::string> names_;
  std::set<fs::path> written_;
};

}  // namespace

WrittenTest write_listening_test(const std::string& folder, const StudyOptions& options,
                                 const Progress& progress, const Notify& message) {
  std::vector<Method> methods = options.methods;
  if (std::erase_if(methods, [](auto& method) { return method.name == kUnprocessed; }) > 0) {
    message(fmt::format("{} is in the test as its hidden reference", kUnprocessed));
  }
  std::vector<std::string> compared = {std::string(kCallCondition)};
  std::ranges::transform(methods, back_inserter(compared), &Method::name);
  WrittenTest written{.page_path = {},
                      .conditions = 1 + kAnchors.size() + compared.size(),
                      .forced_choices = kForcedChoices * compared.size()};
  if (written.conditions > kMaxConditions) {
    message(fmt::format("a trial has {} sounds, and BS.1534 advises {} at most: name fewer methods",
                        written.conditions, kMaxConditions));
  }
  const Notify complain = [&](const std::string& error) {
    ++written.errors;
    message(error);
  };

  const Audio room = echo_room(options.room, message);
  const std::vector<Recording> recordings = recordings_in(options.inputs, complain);
  TestFolder test(folder, named_files(options));
  for (std::size_t r = 0; r < recordings.size(); ++r) {
    const Recording& recording = recordings[r];
    const Notify notify = [&](const std::string& text) { message(recording.name + ": " + text); };
    progress(static_cast<double>(r) / static_cast<double>(recordings.size()), recording.name);
    std::optional<Audio> audio;
    attempt([&] { audio = load_if_audio(recording, options.load, message); }, complain);
    if (!audio) {
      continue;
    }
    if (audio->seconds() > kMaxSeconds) {
      notify(fmt::format("longer than the {} s that BS.1534 advises", kMaxSeconds));
    }
    test.add(recording.name, conditions_of(*audio, methods, room, notify), notify);
  }
  if (test.recordings() > 0) {
    test.finish(compared);
  }
  written.page_path = test.page();
  written.recordings = test.recordings();
  return written;
}

}  // namespace stereodecorr::programs::eval
