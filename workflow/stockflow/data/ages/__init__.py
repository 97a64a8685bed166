"""Age-length keys, growth curves and catch curves."""
