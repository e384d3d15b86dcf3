if not (build_desktop and kissfft_dep.found())
  subdir_done()
endif

test(
  'desktop',
  executable(
    'desktop-test',
    'call_test.cpp',
    'choices_test.cpp',
    'mute_link_test.cpp',
    'profile_switch_test.cpp',
    'router_test.cpp',
    dependencies: [desktop_dep, core_test_dep],
    override_options: unoptimised,
  ),
  suite: 'pipewire',
  timeout: 300,
)

can_run = has_numpy
foreach name : ['pipewire', 'wireplumber', 'pipewire-pulse', 'pactl', 'parec']
  can_run = can_run and find_program(name, required: false).found()
endforeach
if get_option('tests').require(
  can_run,
  error_message: 'the live tests need NumPy, PipeWire, WirePlumber, pipewire-pulse and PulseAudio\'s tools',
).allowed()
  mock = executable(
    'desktop-mock',
    'mock.cpp',
    cpp_args: pipewire_args,
    dependencies: pipewire_dep,
    include_directories: include_directories('../../programs/pipewire'),
  )
  # The calls take minutes of real time to measure echo. A sanitizer sees their code in the others.
  measuring = get_option('b_sanitize') == 'none' ? ['calls'] : []
  foreach name : measuring + ['defaults', 'faults', 'headsets', 'routing']
    test(
      f'desktop-@name@',
      python,
      args: ['-B', files(f'@name@_test.py'), desktop_program, mock],
      # PipeWire unloads its plugins without freeing all that they hold.
      env: python_env + {'ASAN_OPTIONS': 'detect_leaks=0'},
      priority: 2,
      protocol: 'tap',
      suite: 'live',
      timeout: 900,
    )
  endforeach
endif
