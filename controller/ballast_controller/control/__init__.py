"""The control loop, with no I/O."""
