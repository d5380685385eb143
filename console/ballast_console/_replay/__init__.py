"""What can be done with a recording or a crane's log: compare, simulate, publish and export."""
