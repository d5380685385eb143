"""The test bench, campaigns, and the schemas that other people build against."""
