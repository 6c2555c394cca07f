# The public names. Type checkers read this file, and so does __init__.py.
