"""What is stored: reading, checking and writing results, audits and sweep folders."""
