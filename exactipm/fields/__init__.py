"""The number systems that the methods run in."""
