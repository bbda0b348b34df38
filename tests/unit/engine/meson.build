unit_tests = ['arrivals', 'kept', 'workspace']
