hwy_dep = dependency('libhwy', include_type: 'system')

core_headers = include_directories('include')
core_internal_headers = include_directories('.')

# These let the compiler vectorise the loops marked `omp simd`. They link no OpenMP, and change no
# other result.
core_args = cpp.get_supported_arguments('-fopenmp-simd', '-fno-math-errno', '-fno-trapping-math')
# The mark is a hint. Clang warns of each loop where it does not take it, such as one for a maximum.
core_args += cpp.get_supported_arguments('-Wno-pass-failed')

# GCC spills AVX's vectors as if the stack were aligned for them, which on Windows it is not.
if host_machine.system() == 'windows' and cpp.get_id() == 'gcc'
  add_project_arguments(
    cpp.get_supported_arguments('-Wa,-muse-unaligned-vector-move', checked: 'require'),
    language: 'cpp',
  )
endif

core_options = {
  'include_directories': core_headers,
  'dependencies': hwy_dep,
  'gnu_symbol_visibility': 'inlineshidden',
  # With less, the canceller's calls take minutes under a sanitizer.
  'override_options': get_option('b_sanitize') == 'none' ? [] : ['optimization=2'],
  'pic': true,
}

# To see a use after scope, AddressSanitizer keeps every vector in memory. The kernels are then too
# slow for a live call. All its other checks stay.
kernel_args = []
if get_option('b_sanitize').contains('address')
  kernel_args = cpp.get_supported_arguments('-fno-sanitize-address-use-after-scope')
endif

kernels_static = static_library(
  'stereodecorr-kernels',
  'canceller/kernels/kalman.cpp',
  'canceller/kernels/network.cpp',
  'canceller/kernels/vectors.cpp',
  'decorrelator/kernels/copy.cpp',
  'decorrelator/kernels/filter.cpp',
  'decorrelator/kernels/half_band.cpp',
  'decorrelator/kernels/mask.cpp',
  'decorrelator/kernels/peak_guard.cpp',
  'decorrelator/kernels/spectrum.cpp',
  'dsp/fft.cpp',
  'dsp/silence.cpp',
  cpp_args: core_args + kernel_args,
  kwargs: core_options,
)

# These define what the public headers declare.
class_sources = files(
  'call/call.cpp',
  'canceller/canceller.cpp',
  'decorrelator/decorrelator.cpp',
  'decorrelator/presets.cpp',
)
c_sources = files('c/call.cpp', 'c/decorrelator.cpp', 'c/status.cpp')
version_arg = '-DSTEREODECORR_VERSION="@0@"'.format(meson.project_version())

# The trainer needs the core before there are weights that fit it.
core_untrained = static_library(
  'stereodecorr-untrained',
  class_sources,
  'call/playback_queue.cpp',
  'call/playback_ring.cpp',
  'call/sides.cpp',
  'call/timeline/alignment.cpp',
  'call/timeline/call_order.cpp',
  'call/timeline/early_search.cpp',
  'call/timeline/step_trial.cpp',
  'call/timeline/stream_clock.cpp',
  'call/timeline/timeline.cpp',
  'canceller/alignment/caution.cpp',
  'canceller/alignment/clock_tracker.cpp',
  'canceller/alignment/controller.cpp',
  'canceller/alignment/delay_search.cpp',
  'canceller/alignment/echo_presence.cpp',
  'canceller/alignment/fine_structure.cpp',
  'canceller/alignment/lag_finder.cpp',
  'canceller/alignment/lead_search.cpp',
  'canceller/alignment/magnitude_search.cpp',
  'canceller/alignment/played_history.cpp',
  'canceller/bands.cpp',
  'canceller/block_canceller.cpp',
  'canceller/filter/block_error.cpp',
  'canceller/filter/far_frames.cpp',
  'canceller/filter/gain_match.cpp',
  'canceller/filter/kalman_filter.cpp',
  'canceller/filter/learning.cpp',
  'canceller/filter/path_watch.cpp',
  'canceller/filter/process_noise.cpp',
  'canceller/filter/readiness.cpp',
  'canceller/filter/subtractor.cpp',
  'canceller/hum.cpp',
  'canceller/microphone.cpp',
  'canceller/playback.cpp',
  'canceller/recovery/convergence.cpp',
  'canceller/recovery/shadow_filter.cpp',
  'canceller/recovery/stored_filter.cpp',
  'canceller/recovery/trial.cpp',
  'canceller/suppressor/band_powers.cpp',
  'canceller/suppressor/comfort_noise.cpp',
  'canceller/suppressor/features.cpp',
  'canceller/suppressor/magnitude_model.cpp',
  'canceller/suppressor/network.cpp',
  'canceller/suppressor/spectral_gain.cpp',
  'canceller/suppressor/suppressor.cpp',
  'canceller/suppressor/voicing.cpp',
  'canceller/voice/gain_control.cpp',
  'canceller/voice/high_pass.cpp',
  'canceller/voice/limiter.cpp',
  'canceller/voice/post_processor.cpp',
  'canceller/voice/talker_level.cpp',
  'decorrelator/activity.cpp',
  'decorrelator/analyser.cpp',
  'decorrelator/channel_pair.cpp',
  'decorrelator/crossfeed.cpp',
  'decorrelator/filter_stage.cpp',
  'decorrelator/likeness.cpp',
  'decorrelator/mirrored.cpp',
  'decorrelator/noise_stage.cpp',
  'decorrelator/requests.cpp',
  'decorrelator/scal.cpp',
  objects: kernels_static.extract_all_objects(recursive: false),
  cpp_args: core_args,
  kwargs: core_options,
)

core_static = static_library(
  'stereodecorr-core',
  'canceller/suppressor/weights.cpp',
  objects: core_untrained.extract_all_objects(recursive: true),
  cpp_args: core_args,
  kwargs: core_options,
)

core_dep = declare_dependency(include_directories: core_headers, link_with: core_static)

# For the core's own tests and benchmarks, which reach behind the public header.
core_internal_dep = declare_dependency(
  compile_args: core_args,
  include_directories: core_internal_headers,
  dependencies: [core_dep, hwy_dep],
)

# The installed libraries, which add the C interface. The project's own programs and the plugin use
# core_dep and carry the core inside, so they run from any prefix with no library path.
core_archive = static_library(
  'stereodecorr',
  c_sources,
  objects: core_static.extract_all_objects(recursive: true),
  cpp_args: core_args + version_arg,
  install: true,
  kwargs: core_options,
)
core_is_shared = get_option('default_library') != 'static'
shared_options = {'version': meson.project_version(), 'soversion': 0, 'install': true}
if not core_is_shared
  core_library = core_archive
elif host_machine.system() in ['windows', 'cygwin']
  # The mark for export is in the objects, and would make whatever links the archive export them
  # too. So the DLL has its own of those, and takes only the rest from the archive.
  core_library = shared_library(
    'stereodecorr',
    class_sources,
    c_sources,
    cpp_args: core_args + [version_arg, '-DSTEREODECORR_BUILDING_DLL'] + (
      # MSVC warns of each class's private std::unique_ptr, which no caller touches.
      cpp.get_id() == 'msvc' ? ['/wd4251'] : []
    ),
    link_with: core_static,
    include_directories: core_headers,
    dependencies: hwy_dep,
    kwargs: shared_options,
  )
else
  core_library = shared_library(
    'stereodecorr',
    link_whole: core_archive,
    link_args: cpp.get_supported_link_arguments(
      '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
    ),
    link_depends: 'exports.map',
    kwargs: shared_options,
  )
endif
install_headers(
  'include/stereodecorr.h',
  'include/stereodecorr_c.h',
  'include/stereodecorr_call.h',
  'include/stereodecorr_canceller.h',
  'include/stereodecorr_export.h',
)

# What a program in C must add to link C++ code. MSVC's objects name their own libraries.
cpp_runtime = []
if cpp.get_argument_syntax() != 'msvc'
  uses_libcxx = cpp.get_define('_LIBCPP_VERSION', prefix: '#include <version>') != ''
  cpp_runtime = [uses_libcxx ? '-lc++' : '-lstdc++', '-lm']
endif

# Named by flags, since a target would make even users of the shared library install Highway's
# development files.
core_needs = ['-lhwy'] + cpp_runtime
pkgconfig.generate(
  name: 'stereodecorr',
  description: 'A decorrelator of loudspeaker channels, and an echo canceller that uses it',
  libraries: ['-L${libdir}', '-lstereodecorr'] + (core_is_shared ? [] : core_needs),
  libraries_private: core_needs,
)
meson.override_dependency(
  'stereodecorr',
  declare_dependency(include_directories: core_headers, link_with: core_library),
)
