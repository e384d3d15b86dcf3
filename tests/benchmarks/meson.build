benchmarks = get_option('benchmarks').require(build_plugin, error_message: 'they need the plugin')

benchmark_deps = []
foreach name : ['benchmark', 'gstreamer-check-1.0', 'kissfft-float', 'sndfile', 'speexdsp']
  benchmark_deps += dependency(name, required: benchmarks, include_type: 'system')
  if not benchmark_deps[-1].found()
    subdir_done()
  endif
endforeach

benchmark(
  'speed',
  executable(
    'stereodecorr-benchmark',
    'call_players.cpp',
    'main.cpp',
    'players.cpp',
    'timings.cpp',
    dependencies: [benchmark_deps, core_internal_dep, plugin_static_dep],
  ),
  timeout: 600,
  verbose: true,
)
