"""One module for each lesson, holding a `LESSON`. catalogue.py puts them in order."""
