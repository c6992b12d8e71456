"""What a program calls and holds: the entry points, and results that can show themselves."""
