"""What edits of ballots do to the count, under any diffusion."""
