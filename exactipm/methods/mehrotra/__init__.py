"""The engine: Mehrotra's predictor-corrector method on the homogeneous self-dual embedding."""
