"""Helpers that know nothing of elections: errors, arrays, threads, memory and progress."""
