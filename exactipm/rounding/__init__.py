"""From approximate points to exact candidates for the checker."""
