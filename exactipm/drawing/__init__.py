"""What every picture is drawn on. It knows nothing of what is shown."""
