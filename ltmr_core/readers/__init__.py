"""Bytes to `Data`, and back."""
