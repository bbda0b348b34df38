unit_tests = ['workspace']
