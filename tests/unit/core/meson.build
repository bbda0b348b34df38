unit_tests = ['json', 'ring']
