#include "study/listening.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "audio/audio_file.h"
#include "study/scores.h"

namespace stereodecorr::programs::eval {
namespace {

constexpr std::size_t kMaxStemBytes = 240;  // File systems allow 255 in all.

}  // namespace

Audio level_matched(Audio output, const Audio& reference) {
  const double output_power = variance(output);
  const double gain = output_power > 0 ? std::sqrt(variance(reference) / output_power) : 1;
  for (std::size_t c = 0; c < output.channels.size(); ++c) {
    const double offset = mean(reference.channels[c]) - gain * mean(output.channels[c]);
    for (float& sample : output.channels[c]) {
      sample = static_cast<float>(gain * sample + offset);
    }
  }
  return output;
}

void write_for_listening(const std::string& folder, std::size_t number, const std::string& name,
                         const Audio& stereo, const std::vector<Method>& methods,
                         const std::vector<std::string>& inputs) {
  const std::string stem = std::filesystem::path(name).stem().string().substr(0, kMaxStemBytes);
  const auto subfolder = std::filesystem::path(folder) / fmt::format("{:02}-{}", number, stem);
  make_folder(subfolder);
  const auto write = [&](const std::string& file, const Audio& audio) {
    check_output(subfolder / file, kWavMark, inputs);
    write_wav(subfolder / file, audio);
  };
  const Audio reference = graded_reference(stereo);
  write("reference.wav", reference);
  for (const Method& method : methods) {
    std::string file = method.name + ".wav";
    std::replace(file.begin(), file.end(), ':', '_');  // Players take a colon for a protocol.
    write(file, level_matched(process_aligned(method, reference, 1), reference));
  }
}

}  // namespace stereodecorr::programs::eval
