datadir = get_option('datadir')
install_data(app_id + '.desktop', install_dir: datadir / 'applications')
install_data(app_id + '.metainfo.xml', install_dir: datadir / 'metainfo')
install_data(app_id + '.mime.xml', rename: app_id + '.xml', install_dir: datadir / 'mime/packages')
install_data('../icons' / app_id + '.svg', install_dir: datadir / 'icons/hicolor/scalable/apps')
install_data(schema, install_dir: datadir / 'glib-2.0/schemas')
install_data('../70-epicard.rules', install_dir: 'lib/udev/rules.d')
install_data('completion.bash', rename: 'epicard', install_dir: datadir / 'bash-completion/completions')
install_data('../../README.md', install_dir: datadir / 'doc/epicard')
install_subdir('../../docs', install_dir: datadir / 'doc/epicard')

custom_target(
  'man-page',
  command: [find_program('man-page.sh'), epicard],
  output: 'epicard.1',
  capture: true,
  install: true,
  install_dir: get_option('mandir') / 'man1',
)

gnome.post_install(glib_compile_schemas: true, gtk_update_icon_cache: true)
