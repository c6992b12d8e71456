"""Opinion dynamics: their simulator, and their estimator of gains."""
