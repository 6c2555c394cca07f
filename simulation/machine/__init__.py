"""The computer's side: its memory, its threads, and compiling for it."""
