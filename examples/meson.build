examples = get_option('examples')
# Those that were built, by name, for their tests.
example_programs = {}
if not examples.allowed()
  subdir_done()
endif

foreach name : ['core', 'canceller']
  example_programs += {
    name + '-only': executable(
      name + '-only',
      name + '_only.cpp',
      include_directories: core_headers,
      link_with: core_library,
    ),
  }
endforeach

if add_languages('c', native: false, required: examples)
  example_programs += {
    'call-from-c': executable(
      'call-from-c',
      'call_from_c.c',
      include_directories: core_headers,
      link_with: core_library,
      override_options: ['c_std=c99'],
    ),
  }
endif

if not examples.require(build_plugin, error_message: 'the examples need the plugin').allowed()
  subdir_done()
endif

gst_app_dep = dependency('gstreamer-app-1.0', required: examples, include_type: 'system')
gst_harness_dep = dependency('gstreamer-check-1.0', required: examples, include_type: 'system')
if not examples.require(
  build_eval and gst_app_dep.found() and gst_harness_dep.found(),
  error_message: 'the examples need the tools, for their simulated room',
).allowed()
  subdir_done()
endif

example_programs += {
  'call': executable('call', 'call.cpp', dependencies: [eval_dep, gst_app_dep, plugin_static_dep]),
}
executable(
  'compare-cancellers',
  'compare_cancellers.cpp',
  dependencies: [eval_dep, gst_harness_dep, plugin_static_dep],
)
