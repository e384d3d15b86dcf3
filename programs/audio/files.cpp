#include "audio/files.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <fstream>

namespace stereodecorr::programs {

namespace fs = std::filesystem;

bool attempt(const std::function<void()>& action, const Notify& complain) {
  try {
    action();
    return true;
  } catch (const FileError& error) {
    complain(error.what());
    return false;
  }
}

void check_output(const std::string& path, std::string_view mark,
                  const std::vector<std::string>& inputs) {
  constexpr int kHeaderBytes = 512;
  std::error_code ignored;
  if (std::ranges::any_of(inputs, [&](auto& in) { return fs::equivalent(path, in, ignored); })) {
    throw FileError(path, "not replaced: it is also an input");
  }
  std::string header;
  if (fs::is_regular_file(path, ignored) && fs::file_size(path, ignored) > 0) {
    header.resize(kHeaderBytes);
    std::ifstream(path, std::ios::binary).read(header.data(), kHeaderBytes);
  }
  if (fs::is_directory(path, ignored) || (!header.empty() && header.find(mark) > header.size())) {
    throw FileError(path, "not replaced: it is no earlier output of this kind");
  }
  const fs::path folder = fs::path(path).parent_path() / ".";
  if (access(fs::exists(path, ignored) ? path.c_str() : folder.c_str(), W_OK) != 0) {
    throw FileError(path, fmt::format("cannot be written: {}", std::strerror(errno)));
  }
}

void write_file(const std::string& path, const std::string& content) {
  if (std::ofstream file(path, std::ios::binary); !(file << content << std::flush)) {
    throw FileError(path, fmt::format("cannot be written: {}", std::strerror(errno)));
  }
}

void make_folder(const std::string& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) {
    throw FileError(path, "cannot be made as a folder: " + error.message());
  }
}

}  // namespace stereodecorr::programs
