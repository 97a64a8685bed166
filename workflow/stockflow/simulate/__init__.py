"""A plain NumPy fishery with known truth. Shares no code with the model."""
