"""One pass a file. Each takes a program and returns one that means the same."""
