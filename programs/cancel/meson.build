# stereodecorr-cancel. It reaches behind the core's header for the fine structure of a spectrum.
build_cancel = reads_audio
if not build_cancel
  subdir_done()
endif

cancel_program = executable(
  'stereodecorr-cancel',
  'cleaner.cpp',
  'fingerprint.cpp',
  'leftovers.cpp',
  'main.cpp',
  'mistakes.cpp',
  'offsets.cpp',
  'output_file.cpp',
  'progress.cpp',
  'repeats.cpp',
  'report.cpp',
  'resampler.cpp',
  'scratch_file.cpp',
  'second_echo.cpp',
  'track.cpp',
  dependencies: [audio_files_dep, cli_dep, core_internal_dep],
  install: true,
)
install_man('stereodecorr-cancel.1')
