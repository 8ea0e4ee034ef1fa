"""The refined choice and finish. `method.refine` is the way in."""
