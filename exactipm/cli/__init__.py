"""The commands. All printing, progress and plotting live at this edge."""
