if not build_eval
  subdir_done()
endif

eval_test_support = declare_dependency(
  link_with: static_library('eval-test-support', 'support.cpp', dependencies: eval_dep),
  dependencies: [eval_output_dep, gtest_dep, gmock_dep, rapidcheck_dep],
)

test(
  'eval',
  executable(
    'eval-test',
    'conditions_test.cpp',
    'echo_test.cpp',
    'input_test.cpp',
    'measures_test.cpp',
    'output_test.cpp',
    'peaq_test.cpp',
    'methods_test.cpp',
    'ratings_test.cpp',
    dependencies: eval_test_support,
    override_options: unoptimised,
  ),
  env: {'RC_PARAMS': 'seed=1 max_success=50'},
  protocol: 'gtest',
  suite: 'eval',
  timeout: 120,
)

test(
  'eval-program',
  executable(
    'eval-program-test',
    'program_test.cpp',
    cpp_args: '-DSTEREODECORR_EVAL_PROGRAM="@0@"'.format(eval_program.full_path()),
    dependencies: eval_test_support,
    override_options: unoptimised,
  ),
  depends: eval_program,
  protocol: 'gtest',
  suite: 'eval',
  timeout: 120,
)

quality_gates = executable('quality-gates', 'quality_gates.cpp', dependencies: [eval_dep, gtest_dep])
foreach name, filter : {
  'sound-gates': 'Sound*',
  'echo-gates': 'Echo*',
  'canceller-gates': 'Canceller*',
  'closed-loop-gates': 'ClosedLoop*',
}
  test(
    name,
    quality_gates,
    args: '--gtest_filter=' + filter,
    protocol: 'gtest',
    suite: 'quality',
    timeout: 300,
  )
endforeach
