# Pooling, projections and decisions.
