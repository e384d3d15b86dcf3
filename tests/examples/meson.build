if not (examples.allowed() and get_option('tests').allowed())
  subdir_done()
endif

foreach name : ['core-only', 'canceller-only', 'call-from-c']
  if name in example_programs
    test(name, example_programs[name], suite: 'examples')
  endif
endforeach

# Python and gst-launch-1.0 cannot load what was built with a sanitizer, and the call's rooms take
# minutes under one.
if get_option('b_sanitize') != 'none'
  subdir_done()
endif

voices = '/usr/share/pocketsphinx/test/data'
python3 = find_program('python3', required: false)
if core_is_shared and not meson.is_cross_build() and python3.found() and import('fs').is_dir(voices)
  test(
    'voice-agent',
    python3,
    args: [
      files('../../examples/voice_agent.py'),
      voices / 'librivox/sense_and_sensibility_01_austen_64kb-0870.wav',
      voices / 'cards/005.wav',
    ],
    env: {'LD_LIBRARY_PATH': meson.project_build_root() / 'lib'},
    depends: core_library,
    suite: 'examples',
  )
endif

speech = '/usr/share/sounds/alsa/Front_Center.wav'
if not (build_plugin and find_program('gst-launch-1.0', required: examples).found())
  subdir_done()
elif not examples.require(
  import('fs').exists(speech),
  error_message: 'the examples need the speech recordings of alsa-utils',
).allowed()
  subdir_done()
endif

examples_env = {
  'GST_PLUGIN_PATH': '',
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'G_DEBUG': 'fatal-criticals',
}
test(
  'pipelines',
  find_program('pipelines_test.sh'),
  args: [speech, files('../../docs/pipelines.md', '../../docs/echo-pipelines.md', '../../README.md')],
  env: examples_env + {'GST_PLUGIN_PATH': meson.project_build_root() / 'gst'},
  depends: plugin,
  protocol: 'tap',
  suite: 'examples',
  timeout: 120,
)

if 'call' in example_programs and examples.require(
  import('fs').is_dir(voices),
  error_message: 'the call needs the speech recordings of pocketsphinx-testdata',
).allowed()
  test(
    'call',
    find_program('call_test.sh'),
    args: example_programs['call'],
    env: examples_env + {'GST_REGISTRY': meson.current_build_dir() / 'call-registry.bin'},
    # It mostly waits, so it starts first.
    priority: 1,
    protocol: 'tap',
    suite: 'live',
    timeout: 120,
  )
endif
