"""What a table holds: points, the edges of a graph, or a square matrix."""
