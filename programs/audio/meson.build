# Audio and its files, for stereodecorr-cancel and stereodecorr-eval.

audio_libraries = []
reads_audio = true
foreach name : ['libavformat', 'libavcodec', 'libavutil', 'libswresample', 'sndfile', 'soxr', 'fmt']
  # FFmpeg 5.1 is the first with AVChannelLayout.
  version = name == 'libavcodec' ? '>= 59.37' : []
  found = dependency(name, version: version, required: get_option('tools'), include_type: 'system')
  audio_libraries += found
  reads_audio = reads_audio and found.found()
endforeach

if not reads_audio
  subdir_done()
endif

audio_files_dep = declare_dependency(
  link_with: static_library(
    'audio-files',
    'audio.cpp',
    'audio_file.cpp',
    'decoder.cpp',
    'ffmpeg.cpp',
    'file_bytes.cpp',
    'files.cpp',
    'gap_filler.cpp',
    'stated_length.cpp',
    include_directories: include_directories('..'),
    dependencies: audio_libraries,
  ),
  include_directories: include_directories('..'),
  dependencies: audio_libraries,
)
