"""What nodes send. Every model yields a layer's whole profile each time that it changes."""
