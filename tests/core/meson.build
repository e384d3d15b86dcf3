kissfft_dep = dependency('kissfft-float', required: get_option('tests'), include_type: 'system')
if not kissfft_dep.found()
  subdir_done()
endif

core_test_dep = declare_dependency(
  link_with: static_library(
    'core-test-support',
    'canceller/calls.cpp',
    'schedules.cpp',
    'signals.cpp',
    dependencies: [core_internal_dep, gtest_dep, kissfft_dep],
  ),
  dependencies: [core_internal_dep, gtest_dep, gmock_dep, rapidcheck_dep],
)

core_test = executable(
  'core-test',
  'adaptive_test.cpp',
  'api_test.cpp',
  'changes_test.cpp',
  'decorrelation_test.cpp',
  'dsp_test.cpp',
  'filter_kernels_test.cpp',
  'filters_test.cpp',
  'loud_test.cpp',
  'noise_test.cpp',
  'released_test.cpp',
  'requests_test.cpp',
  'spectral_kernels_test.cpp',
  'stream_test.cpp',
  dependencies: core_test_dep,
  override_options: unoptimised,
)
core_env = {'RC_PARAMS': 'seed=1 noshrink=1'}
test('core', core_test, env: core_env, suite: 'core', timeout: 900)

canceller_test = executable(
  'canceller-test',
  'canceller/api_test.cpp',
  'canceller/calls_test.cpp',
  'canceller/caution_test.cpp',
  'canceller/closed_loop_test.cpp',
  'canceller/echo_state_test.cpp',
  'canceller/evidence_test.cpp',
  'canceller/finding_test.cpp',
  'canceller/kernels_test.cpp',
  'canceller/near_end_test.cpp',
  'canceller/no_voice_test.cpp',
  'canceller/readiness_test.cpp',
  'canceller/stages_test.cpp',
  'canceller/suppressor_test.cpp',
  'canceller/timeline_test.cpp',
  'canceller/voice_test.cpp',
  'canceller/worst_calls_test.cpp',
  dependencies: core_test_dep,
  override_options: unoptimised,
)
canceller_env = {'RC_PARAMS': 'seed=1 noshrink=1 max_success=20'}
# In halves, since it takes longer than the rest of the suite together.
foreach half : ['0', '1']
  test(
    f'canceller-@half@',
    canceller_test,
    env: canceller_env + {'GTEST_TOTAL_SHARDS': '2', 'GTEST_SHARD_INDEX': half},
    suite: 'core',
    timeout: 900,
  )
endforeach

# tools/test-aarch64.sh emulates a processor without SVE, so those kernels get a run of their own.
if meson.is_cross_build() and host_machine.cpu_family() == 'aarch64'
  sve = {'args': '--gtest_filter=*/SVE*', 'suite': 'core'}
  test('core-sve', core_test, env: core_env + {'QEMU_CPU': 'max'}, kwargs: sve)
  test('canceller-sve', canceller_test, env: canceller_env + {'QEMU_CPU': 'max'}, kwargs: sve)
endif

call_test = executable(
  'call-test',
  'c_interface_test.cpp',
  'call_test.cpp',
  'schedules_test.cpp',
  'shared_test.cpp',
  'stream_clock_test.cpp',
  link_with: core_archive,
  dependencies: core_test_dep,
  override_options: unoptimised,
)
test('c-interface', call_test, args: '--gtest_filter=CInterface.*', suite: 'core', timeout: 300)
test('whole-call', call_test, args: '--gtest_filter=WholeCall.*', suite: 'core', timeout: 300)
test(
  'timeline',
  call_test,
  args: '--gtest_filter=Schedules.*:StreamClock.*',
  # A sanitizer needs no more to see all the code, and makes each several times as slow.
  env: get_option('b_sanitize') == 'none' ? {} : {'STEREODECORR_SCHEDULES': '1'},
  suite: 'core',
  timeout: 300,
)
test('call-threads', call_test, args: '--gtest_filter=*Threads.*', suite: ['core', 'threads'])

is_mingw = host_machine.system() == 'windows' and cpp.get_argument_syntax() == 'gcc'
test(
  'core-allocation',
  executable(
    'core-allocation-test',
    'allocation_test.cpp',
    link_with: core_archive,
    # A C++ library in a DLL would keep its own operator new.
    link_args: is_mingw ? '-static' : [],
    dependencies: [core_dep, gtest_dep],
  ),
  suite: 'core',
)
