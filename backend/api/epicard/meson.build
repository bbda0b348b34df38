# The copies beside the library are the package as it works from the build folder.
foreach name : ['__init__.py', '_library.py', 'py.typed']
  import('fs').copyfile(name, install: true, install_dir: 'lib/python3/dist-packages/epicard')
endforeach
