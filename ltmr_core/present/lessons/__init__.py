"""The lessons, for the app's Learn page and for the static site.

Python works out what a lesson shows, as plain data, and the modules in `web` draw it in either.
"""
