# stereodecorr-eval. All but its command line and its output is also `eval_dep`, for the tests and examples.

build_eval = reads_audio and cpp.has_header('boost/math/distributions.hpp', required: get_option('tools'))
eval_libraries = []
foreach name : ['speexdsp', 'kissfft-float', 'glib-2.0', 'nlohmann_json', 'CLI11']
  found = dependency(name, required: get_option('tools'), include_type: 'system')
  eval_libraries += found
  build_eval = build_eval and found.found()
endforeach

if not build_eval
  eval_dep = dependency('', required: false)
  subdir_done()
endif

eval_libraries += [core_dep, audio_files_dep]

eval_lib = static_library(
  'eval',
  'echo/adaptive_filter.cpp',
  'echo/cancellers.cpp',
  'echo/closed_loop.cpp',
  'echo/experiment.cpp',
  'echo/room.cpp',
  'listening/conditions.cpp',
  'measures/coherence.cpp',
  'measures/fft.cpp',
  'measures/side_effects.cpp',
  'measures/spectra.cpp',
  'measures/statistics.cpp',
  'methods/baselines.cpp',
  'methods/method.cpp',
  'peaq/adaptation.cpp',
  'peaq/bands.cpp',
  'peaq/comparison.cpp',
  'peaq/ear.cpp',
  'peaq/network.cpp',
  'peaq/peaq.cpp',
  'study/illustrations.cpp',
  'study/listening.cpp',
  'study/recordings.cpp',
  'study/results.cpp',
  'study/scores.cpp',
  'study/study.cpp',
  dependencies: eval_libraries,
)

eval_dep = declare_dependency(
  link_with: eval_lib,
  include_directories: include_directories('.'),
  dependencies: eval_libraries,
)

# The listening test's page, with its style sheet and its scripts inside.
fs = import('fs')
page_scripts = ''
foreach name : ['player', 'sounds', 'session', 'results', 'controls', 'screens', 'main']
  page_scripts += fs.read(f'listening/page/@name@.js')
endforeach
page = fs.read('listening/page/index.html')
page = page.replace('/* STYLE */', fs.read('listening/page/style.css'))
page = page.replace('/* SCRIPTS */', page_scripts)
page_source = configure_file(
  input: 'listening/page_source.h.in',
  output: '@BASENAME@',
  configuration: {'PAGE': page},
)

eval_output_dep = declare_dependency(
  link_with: static_library(
    'eval-output',
    'listening/test_folder.cpp',
    'output/answers.cpp',
    'output/document.cpp',
    'output/json.cpp',
    'output/plot.cpp',
    'output/plots.cpp',
    'output/ratings_report.cpp',
    'output/report.cpp',
    'output/table.cpp',
    'output/tables.cpp',
    'output/text.cpp',
    'ratings/analysis.cpp',
    'ratings/responses.cpp',
    'ratings/sheet.cpp',
    page_source,
    dependencies: eval_dep,
    override_options: unoptimised,
  ),
  dependencies: eval_dep,
)

eval_program = executable(
  'stereodecorr-eval',
  'commands.cpp',
  'main.cpp',
  cpp_args: '-DSTEREODECORR_VERSION="@0@"'.format(meson.project_version()),
  dependencies: eval_output_dep,
  override_options: unoptimised,
  install: true,
)
