commands = ['points', 'simulate-points']
