unit_tests = ['shaders']
unit_deps = [ui]
