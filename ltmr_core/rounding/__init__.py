"""Stages 3 to 5: binary vectors, one candidate partition per q, and the choice among them."""
