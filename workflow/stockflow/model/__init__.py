"""The age-structured stock and its likelihood, written once, forwards.

The code runs on NumPy arrays as it stands, and `autodiff` traces it for speed and for gradients.
Arrays end in the axes sex and age, and may have years before them. Weights are tonnes a fish.
"""
