unit_tests = ['leads']
