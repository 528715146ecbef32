"""The Richards curve fitted to many regions at once, as a nonlinear mixed-effects model."""
