"""The board: the steps of a method on one screen. Python makes its model, and web/ draws it."""
