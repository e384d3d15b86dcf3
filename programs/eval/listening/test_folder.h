// Writes a listening test as a folder: index.html, and the sounds that it loads.

#ifndef STEREODECORR_EVAL_LISTENING_TEST_FOLDER_H_
#define STEREODECORR_EVAL_LISTENING_TEST_FOLDER_H_

#include <cstddef>
#include <string>

#include "study/study.h"

namespace stereodecorr::programs::eval {

/// BS.1534 asks for excerpts of about this length.
inline constexpr int kListeningSeconds = 10;

struct WrittenTest {
  std::string page_path;
  std::size_t recordings = 0;
  std::size_t conditions = 0;  ///< Of each recording.
  std::size_t forced_choices = 0;
  std::size_t errors = 0;  ///< Inputs that could not be used.
};

/// Takes the inputs, methods and room of `options`. An earlier test in `folder` is replaced, and
/// other files there are kept. `message` hears each notice and error. Without a recording that
/// can be used, it writes nothing. Throws FileError if the room or the folder cannot be used.
WrittenTest write_listening_test(const std::string& folder, const StudyOptions& options,
                                 const Progress& progress, const Notify& message);

}  // namespace stereodecorr::programs::eval

#endif  // STEREODECORR_EVAL_LISTENING_TEST_FOLDER_H_
