#include "saved_default.h"

#include <cerrno>
#include <cstdlib>
#include <fstream>

namespace stereodecorr::programs::desktop {
namespace {

namespace fs = std::filesystem;

// As the XDG Base Directory Specification has it.
fs::path state_folder() {
  const char* const state = std::getenv("XDG_STATE_HOME");
  const char* const home = std::getenv("HOME");
  return state != nullptr && fs::path(state).is_absolute()
             ? fs::path(state)
             : fs::path(home != nullptr ? home : "/") / ".local/state";
}

}  // namespace

SavedDefault::SavedDefault(Role role)
    : path_(state_folder() / "stereodecorr" / (std::string("default-") + kRoleNames[role])) {}

std::optional<std::string> SavedDefault::read() const {
  std::string name;
  if (std::ifstream file(path_); !std::getline(file, name)) {
    return std::nullopt;
  }
  // An editor may have left a byte order mark, spaces or a carriage return.
  name.erase(0, name.find_first_not_of("\xEF\xBB\xBF \t"));
  name.erase(name.find_last_not_of(" \t\r") + 1);
  return name;
}

void SavedDefault::write(const std::string& name) const {
  fs::create_directories(path_.parent_path());
  const fs::path partial = path_.string() + ".new";
  if (std::ofstream file(partial); !(file << name << std::endl)) {
    throw fs::filesystem_error("cannot write", partial, {errno, std::generic_category()});
  }
  fs::rename(partial, path_);
}

void SavedDefault::erase() const {
  std::error_code ignored;
  fs::remove(path_, ignored);
}

}  // namespace stereodecorr::programs::desktop
