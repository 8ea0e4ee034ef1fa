"""What is in each cluster, in the user's own columns, words and pictures."""
