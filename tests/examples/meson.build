examples = get_option('examples')
if not examples.allowed()
  subdir_done()
endif

foreach name : ['core', 'canceller']
  program = executable(name + '-only', name + '_only.cpp', dependencies: core_dep)
  if get_option('tests').allowed()
    test(name + '-only', program, suite: 'examples')
  endif
endforeach

if add_languages('c', native: false, required: examples)
  program = executable(
    'call-from-c',
    'call_from_c.c',
    include_directories: core_headers,
    link_with: core_library,
    override_options: ['c_std=c99'],
  )
  if get_option('tests').allowed()
    test('call-from-c', program, suite: 'examples')
  endif
endif

# Python cannot load a library that was built with a sanitizer.
voices = '/usr/share/pocketsphinx/test/data'
python3 = find_program('python3', required: false)
if get_option('tests').allowed() and get_option('b_sanitize') == 'none' and core_is_shared
  if python3.found() and import('fs').is_dir(voices)
    test(
      'voice-agent',
      python3,
      args: [
        files('voice_agent.py'),
        voices / 'librivox/sense_and_sensibility_01_austen_64kb-0870.wav',
        voices / 'cards/005.wav',
      ],
      env: {'LD_LIBRARY_PATH': meson.project_build_root() / 'lib'},
      depends: core_library,
      suite: 'examples',
    )
  endif
endif

if not examples.require(build_plugin, error_message: 'the examples need the plugin').allowed()
  subdir_done()
endif

examples_env = {
  'GST_PLUGIN_PATH': '',
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'G_DEBUG': 'fatal-criticals',
}
speech = '/usr/share/sounds/alsa/Front_Center.wav'
gst_launch = find_program('gst-launch-1.0', required: examples)
test_examples = get_option('tests').allowed() and gst_launch.found() and examples.require(
  import('fs').exists(speech),
  error_message: 'the examples need the speech recordings of alsa-utils',
).allowed()

# gst-launch-1.0 and Python cannot load a plugin that was built with a sanitizer.
if test_examples and get_option('b_sanitize') == 'none'
  test(
    'pipelines',
    find_program('pipelines_test.sh'),
    args: [speech, files('../../docs/pipelines.md', '../../README.md')],
    env: examples_env + {'GST_PLUGIN_PATH': meson.project_build_root() / 'gst'},
    depends: plugin,
    protocol: 'tap',
    suite: 'examples',
    timeout: 120,
  )
endif

gst_app_dep = dependency('gstreamer-app-1.0', required: examples, include_type: 'system')
gst_harness_dep = dependency('gstreamer-check-1.0', required: examples, include_type: 'system')
if not examples.require(
  eval_dep.found() and gst_app_dep.found() and gst_harness_dep.found(),
  error_message: 'the examples need the tools, for their simulated room',
).allowed()
  subdir_done()
endif

call = executable('call', 'call.cpp', dependencies: [eval_dep, gst_app_dep, plugin_static_dep])
executable(
  'compare-cancellers',
  'compare_cancellers.cpp',
  dependencies: [eval_dep, gst_harness_dep, plugin_static_dep],
)

# Its rooms take minutes under a sanitizer.
if test_examples and get_option('b_sanitize') == 'none' and examples.require(
  import('fs').is_dir(voices),
  error_message: 'the call needs the speech recordings of pocketsphinx-testdata',
).allowed()
  test(
    'call',
    find_program('call_test.sh'),
    args: call,
    env: examples_env + {'GST_REGISTRY': meson.current_build_dir() / 'call-registry.bin'},
    # It mostly waits, so it starts first.
    priority: 1,
    protocol: 'tap',
    suite: 'examples',
    timeout: 120,
  )
endif
