executable('bench-signal-path', 'signal-path.c', dependencies: backend)
executable('bench-nearfield', 'nearfield.c', dependencies: backend)
executable('bench-window', 'window.c', dependencies: ui)
executable('bench-points', 'points.c', dependencies: ui)
