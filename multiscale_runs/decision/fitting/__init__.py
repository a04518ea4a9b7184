"""§7.2: where the curve is. This lays a cloud out for the floor `curves`, and reads its answer."""
