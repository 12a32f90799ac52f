"""From an approximate point of a program over cones to exact ones: find the faces, then solve."""
