# What the program needs is compiled in, so that it runs from any folder.
schema = files(app_id + '.gschema.xml')
resources = gnome.compile_resources(
  'resources',
  'epicard.gresource.xml',
  dependencies: gnome.compile_schemas(depend_files: schema),
  source_dir: meson.current_build_dir(),
  c_name: 'ep',
)
