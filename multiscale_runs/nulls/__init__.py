"""What chance does: backgrounds, simulated clouds, proven bounds and the cache."""
