// What goes to standard error: warnings, and on a terminal a progress bar.

#ifndef STEREODECORR_CANCEL_PROGRESS_H_
#define STEREODECORR_CANCEL_PROGRESS_H_

#include <string>

namespace stereodecorr::programs::cancel {

void warn(const std::string& message);

/// For one step of the work. It leaves no trace.
class Progress {
 public:
  explicit Progress(std::string label);
  ~Progress() { clear(); }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void show(double share);

  /// Makes room for a line of text.
  void clear();

 private:
  std::string label_;
  bool on_terminal_;
  int percent_ = -1;  // That is shown.
};

}  // namespace stereodecorr::programs::cancel

#endif  // STEREODECORR_CANCEL_PROGRESS_H_
