"""What every file of points is read into, and how its columns become coordinates."""
