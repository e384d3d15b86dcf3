# What is installed as a command, after what those programs share.
subdir('cli')
subdir('audio')

subdir('pipewire')
subdir('cancel')
subdir('eval')
