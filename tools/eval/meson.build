# stereodecorr-eval. All but its command line is also `eval_dep`, for the tests and examples.

eval_libraries = []
build_eval = true
foreach name : ['sndfile', 'soxr', 'speexdsp', 'kissfft-float', 'fmt', 'nlohmann_json', 'CLI11']
  found = dependency(name, required: get_option('tools'), include_type: 'system')
  eval_libraries += found
  build_eval = build_eval and found.found()
endforeach
build_eval = build_eval and cpp.has_header(
  'boost/math/distributions/students_t.hpp',
  required: get_option('tools'),
)

if not build_eval
  eval_dep = dependency('', required: false)
  subdir_done()
endif

eval_lib = static_library(
  'eval',
  'audio/audio.cc',
  'audio/audio_file.cc',
  'audio/fft.cc',
  'echo/room.cc',
  'echo/speex_canceller.cc',
  'peaq/adaptation.cc',
  'peaq/bands.cc',
  'peaq/comparison.cc',
  'peaq/ear.cc',
  'peaq/network.cc',
  'peaq/peaq.cc',
  dependencies: [core_dep, eval_libraries],
)

eval_dep = declare_dependency(
  link_with: eval_lib,
  include_directories: include_directories('.'),
  dependencies: [core_dep, eval_libraries],
)
