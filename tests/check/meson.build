if not build_plugin
  subdir_done()
endif

check_deps = [plugin_static_dep, gmock_dep]
foreach name : ['gstreamer-allocators-1.0', 'gstreamer-check-1.0', 'gstreamer-controller-1.0']
  check_deps += dependency(name, required: get_option('tests'), include_type: 'system')
  if not check_deps[-1].found()
    subdir_done()
  endif
endforeach

check_support = static_library(
  'check-support',
  'audio.cpp',
  'call.cpp',
  'pads.cpp',
  'rig.cpp',
  'sound_server.cpp',
  dependencies: check_deps,
)
check_main = static_library('check-main', 'main.cpp', dependencies: [gst_audio_dep, gmock_dep])

check_env = environment({
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'GST_PLUGIN_PATH': '',
  'G_SLICE': 'always-malloc',
  'STEREODECORR_PLUGIN': plugin.full_path(),
})

# Each program: its sources, then its suites besides `check`.
check_programs = {
  'element': [
    files(
      'buffers_test.cpp',
      'conversion_kernels_test.cpp',
      'events_test.cpp',
      'formats_test.cpp',
      'negotiation_test.cpp',
      'pipelines_test.cpp',
      'presets_test.cpp',
      'properties_test.cpp',
    ),
    [],
  ],
  'echo': [
    files(
      'adaptive_test.cpp',
      'echo_alignment_test.cpp',
      'echo_sink_test.cpp',
      'echo_stream_test.cpp',
      'echo_voice_test.cpp',
    ),
    [],
  ],
  'echo-application': [files('echo_application_test.cpp'), ['threads']],
  'echo-life-cycle': [files('echo_life_cycle_test.cpp'), ['threads']],
  'echo-report': [files('echo_report_test.cpp'), ['threads']],
  'allocation': [files('allocation_test.cpp'), []],
  'random-sequences': [files('random_sequences_test.cpp'), []],
  'threads': [files('threads_test.cpp'), ['threads']],
}
foreach name, program : check_programs
  test(
    name,
    executable(
      name + '-test',
      program[0],
      link_with: [check_main, check_support],
      dependencies: [check_deps, rapidcheck_dep],
      override_options: unoptimised,
    ),
    env: check_env,
    suite: ['check'] + program[1],
    timeout: 120,
  )
endforeach

echo_pipelines_test = executable(
  'echo-pipelines-test',
  'echo_pipelines_test.cpp',
  link_with: [check_main, check_support],
  dependencies: check_deps,
  override_options: unoptimised,
)
foreach name, part : {
  'echo-pipelines': ['-EchoSoundServer.*', 'check'],
  'echo-sound-server': ['EchoSoundServer.*', 'live'],
}
  test(
    name,
    echo_pipelines_test,
    args: '--gtest_filter=' + part[0],
    env: check_env,
    suite: part[1],
    timeout: 120,
  )
endforeach

# libnice and OpenSSL keep memory to the end. It runs alone, since pulsesink can lose its clock for
# good on a busy machine.
test(
  'echo-webrtc',
  executable(
    'echo-webrtc-test',
    'echo_webrtc_test.cpp',
    link_with: [check_main, check_support],
    dependencies: check_deps,
  ),
  env: {
    'ASAN_OPTIONS': 'detect_leaks=0',
    'GST_PLUGIN_PATH': '',
    'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  },
  is_parallel: false,
  suite: 'live',
  timeout: 180,
)

# Loads the plugin file, so it must not have the element linked in.
test(
  'plugin-file',
  executable(
    'plugin-file-test',
    'plugin_file_test.cpp',
    link_with: check_main,
    dependencies: [gst_audio_dep, gmock_dep],
  ),
  env: check_env,
  depends: plugin,
  suite: 'check',
  timeout: 120,
)

# The soak measures with the evaluation tool's library.
if build_eval
  soak = executable(
    'element-soak',
    'soak.cpp',
    link_with: check_support,
    dependencies: [check_deps, eval_dep],
  )
  run_target('soak', command: soak, env: check_env)
endif
