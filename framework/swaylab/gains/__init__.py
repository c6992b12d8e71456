"""Estimates of what each move would add to a plan, and the greedy loop that runs on them."""
