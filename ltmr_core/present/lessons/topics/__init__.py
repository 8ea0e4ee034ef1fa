"""One module for each lesson, holding a `LESSON`. The file names give the order."""
