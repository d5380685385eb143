"""What `plan` and `compare` print and write."""
