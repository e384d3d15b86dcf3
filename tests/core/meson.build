kissfft_dep = dependency('kissfft-float', required: get_option('tests'), include_type: 'system')
if not kissfft_dep.found()
  subdir_done()
endif

test(
  'core',
  executable(
    'core-test',
    'api_test.cpp',
    'changes_test.cpp',
    'decorrelation_test.cpp',
    'filter_kernels_test.cpp',
    'filters_test.cpp',
    'loud_test.cpp',
    'noise_test.cpp',
    'signals.cpp',
    'spectral_kernels_test.cpp',
    'stream_test.cpp',
    dependencies: [core_internal_dep, gtest_dep, gmock_dep, rapidcheck_dep, kissfft_dep],
  ),
  env: {'RC_PARAMS': 'seed=1 noshrink=1'},
  suite: 'core',
  timeout: 900,
)

test(
  'core-allocation',
  executable('core-allocation-test', 'allocation_test.cpp', dependencies: [core_dep, gtest_dep]),
  suite: 'core',
)
