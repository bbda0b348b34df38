commands = [
]
