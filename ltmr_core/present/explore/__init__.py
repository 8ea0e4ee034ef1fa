"""What the explorer shows and says about a result, apart from how it is drawn."""
