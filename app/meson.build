app_sources = files('main.c', 'workstation.c')
subdir('options')

# The folders below add their commands' names; a command NAME is defined in NAME.c.
command_rows = []
foreach folder : ['files', 'analysis', 'points']
  subdir('commands' / folder)
  foreach name : commands
    app_sources += files('commands' / folder / name + '.c')
    command_rows += 'ROW (@0@)'.format(name.underscorify())
  endforeach
endforeach
configure_file(output: 'command-list.h', configuration: {'EP_COMMANDS': ' '.join(command_rows)})

epicard = executable(
  'epicard',
  app_sources,
  c_args: strict_warnings,
  include_directories: top_include,
  dependencies: [ui],
  install: true,
)
