project(
  'epicard',
  'c',
  version: '0.1.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2', 'prefix=/usr'],
)

app_id = 'org.epicard.Epicard'
cc = meson.get_compiler('c')
gnome = import('gnome')
i18n = import('i18n')

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DG_LOG_DOMAIN="epicard"',
  '-DEP_DOMAIN="epicard"',
  '-DEP_APP_ID="@0@"'.format(app_id),
  '-DEP_VERSION="@0@"'.format(meson.project_version()),
  '-DEP_LOCALE_DIR="@0@"'.format(get_option('prefix') / get_option('localedir')),
  '-Wno-unused-parameter',
  '-Wno-missing-field-initializers',
  '-fno-math-errno',
  get_option('portable') ? ['-DEP_PORTABLE'] : [],
  language: 'c',
)

strict_warnings = cc.get_supported_arguments(
  '-Wconversion',
  '-Wsign-conversion',
  '-Wdouble-promotion',
  '-Wshadow',
  '-Wstrict-prototypes',
  '-Wmissing-prototypes',
  '-Wold-style-definition',
  '-Wwrite-strings',
  '-Wformat',
  '-Wformat-security',
  '-Wpointer-arith',
  '-Wundef',
  '-Wvla',
  '-Wduplicated-cond',
  '-Wlogical-op',
)

top_include = include_directories('.')
# GCC finds the compiled form of these headers, and clang-tidy the plain one.
precompiled_include = include_directories('data/precompiled')

subdir('backend')
subdir('data')
subdir('ui')
subdir('app')
subdir('data/install')
subdir('data/po')
if get_option('tests')
  subdir('tests')
endif
