unit_tests = ['in-order', 'json', 'numbers', 'ring']
