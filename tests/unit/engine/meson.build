unit_tests = ['kept', 'workspace']
