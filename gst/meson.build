gst_version = '>= 1.22'
gst_audio_dep = dependency(
  'gstreamer-audio-1.0',
  version: gst_version,
  required: get_option('plugin'),
  include_type: 'system',
)
plugin_hwy_dep = dependency('libhwy', required: get_option('plugin'), include_type: 'system')

build_plugin = gst_audio_dep.found() and plugin_hwy_dep.found()
if not build_plugin
  subdir_done()
endif

plugin_deps = [core_dep, gst_audio_dep, plugin_hwy_dep]
plugin_dir = get_option('prefix') / get_option('libdir') / 'gstreamer-1.0'
install_static = get_option('default_library') != 'shared'

package = configuration_data()
foreach field : ['name', 'origin']
  text = get_option(f'package-@field@')
  # GStreamer refuses to load a plugin that has an empty one.
  if text.strip() == '' or text.contains('\n')
    error(f'the option package-@field@ must be one line of text, and not empty')
  endif
  package.set_quoted('GST_PACKAGE_' + field.to_upper(), text.replace('\\', '\\\\'))
endforeach
configure_file(output: 'package.h', configuration: package)

plugin_static = static_library(
  'gststereodecorr',
  'audio/block_converter.cpp',
  'audio/caps.cpp',
  'audio/conversion_kernels.cpp',
  'audio/depth_event.cpp',
  'audio/mapped_audio.cpp',
  'audio/mapped_buffer.cpp',
  'audio/sample_codec.cpp',
  'audio/shared_request.cpp',
  'decorrelator/buffer_processor.cpp',
  'decorrelator/channel_order.cpp',
  'decorrelator/gststereodecorr.cpp',
  'decorrelator/preset_file.cpp',
  'decorrelator/preset_values.cpp',
  'decorrelator/presets.cpp',
  'decorrelator/properties.cpp',
  'decorrelator/report.cpp',
  'echo/cancel/cancel_properties.cpp',
  'echo/cancel/cancellation.cpp',
  'echo/cancel/dump.cpp',
  'echo/cancel/gststereoechocancel.cpp',
  'echo/cancel/microphone_stream.cpp',
  'echo/cancel/originals.cpp',
  'echo/cancel/reference.cpp',
  'echo/cancel/resampler.cpp',
  'echo/cancel/voice_report.cpp',
  'echo/element_support.cpp',
  'echo/link/directory.cpp',
  'echo/link/far_end.cpp',
  'echo/link/file_pacing.cpp',
  'echo/link/frame_ring.cpp',
  'echo/link/relay.cpp',
  'echo/link/running_time.cpp',
  'echo/log.cpp',
  'echo/probe/gststereoechoprobe.cpp',
  'echo/probe/probe_stream.cpp',
  'echo/probe/sink_model.cpp',
  'echo/probe/tap.cpp',
  'plugin.cpp',
  cpp_args: [
    '-DPACKAGE="@0@"'.format(meson.project_name()),
    '-DPACKAGE_VERSION="@0@"'.format(meson.project_version()),
  ],
  include_directories: core_internal_headers,  # For the timeline and dsp/.
  dependencies: plugin_deps,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true,
  install: install_static,
  install_dir: plugin_dir,
)

# For applications that link the element in; see gststereodecorr.h.
plugin_static_dep = declare_dependency(
  link_with: plugin_static,
  include_directories: include_directories('.'),
  dependencies: plugin_deps,
)
meson.override_dependency('gststereodecorr', plugin_static_dep)
if install_static
  install_headers('gststereodecorr.h')
  # The archive by its path, or the linker would prefer the shared module beside it.
  pkgconfig.generate(
    name: 'gststereodecorr',
    description: 'The stereodecorr plugin, for linking into an application',
    libraries: ['${libdir}/gstreamer-1.0/libgststereodecorr.a'] + cpp_runtime,
    requires: ['gstreamer-audio-1.0', 'libhwy'],
  )
endif

plugin = shared_module(
  'gststereodecorr',
  link_whole: plugin_static,
  dependencies: plugin_deps,
  link_args: cpp.get_supported_link_arguments(
    '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
  ),
  link_depends: 'exports.map',
  install: true,
  install_dir: plugin_dir,
)

plugin_devenv = environment()
plugin_devenv.prepend('GST_PLUGIN_PATH', meson.current_build_dir())
meson.add_devenv(plugin_devenv)
