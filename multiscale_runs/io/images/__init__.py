"""Images, as arrays of their own pixel values."""
