gtest_dep = dependency('gtest_main', required: get_option('tests'), include_type: 'system')
gmock_dep = dependency('gmock', required: get_option('tests'), include_type: 'system')

# RapidCheck has no pkg-config file in Debian 12.
rapidcheck_dep = cpp.find_library(
  'rapidcheck',
  has_headers: ['rapidcheck/gtest.h'],
  header_prefix: '#include <gtest/gtest.h>',
  required: get_option('tests'),
)

build_tests = gtest_dep.found() and gmock_dep.found() and rapidcheck_dep.found()

if build_tests
  # Debian's own Python is the one that has its NumPy.
  python = find_program('/usr/bin/python3', 'python3', required: get_option('tests'))
  has_numpy = python.found() and run_command(python, '-c', 'import numpy', check: false).returncode() == 0
  python_env = {'PYTHONPATH': meson.current_source_dir()}

  subdir('core')
  subdir('check')
  subdir('eval')
  subdir('listening')
  subdir('cancel')
  subdir('pipewire')
endif
subdir('examples')
subdir('benchmarks')

if host_machine.system() == 'windows' and meson.is_cross_build()
  bats = find_program('bats', native: true, required: false)
  if bats.found()
    test(
      'installed',
      bats,
      args: ['--tap', '--print-output-on-failure', files('install/windows/installed.bats')],
      protocol: 'tap',
      suite: 'windows',
      timeout: 120,
    )
  endif
endif
