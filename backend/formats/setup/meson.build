library_sources += files(
  'layout.c',
  'profile-leads.c',
  'profile-reader.c',
  'profile-save.c',
  'profile.c',
)

profiles_folder = meson.project_source_root() / 'data' / 'profiles'
library_sources += gnome.compile_resources(
  'profiles-resource',
  profiles_folder / 'profiles.gresource.xml',
  source_dir: '..' / '..' / '..' / 'data' / 'profiles',
  c_name: 'ep_profiles',
)
